//! The flags of the preview picture, which every command that writes a scene renders.

use terrane::base::Problem;

use super::draft::Draft;
use super::flags::{Arguments, Flag, Section};

const NO_PREVIEW: Flag = Flag::own_switch("no-preview", "Write no preview").conflicts(&["preview"]);

pub const FLAGS: Section = Section::plain(&[
    Flag::option("preview", "FILE.png", "preview.file")
        .help("Where to write the preview. Default: OUT.preview.png."),
    NO_PREVIEW,
]);

/// Names the file of the stage `preview` after the main output.
pub fn name_file(draft: &mut Draft) -> Result<(), Problem> {
    draft.set_beside_output("preview.file", "preview.png")
}

/// Names the file of the stage `preview`, or removes that stage for `--no-preview`.
pub fn apply(arguments: &Arguments, draft: &mut Draft) -> Result<(), Problem> {
    name_file(draft)?;
    arguments.apply(&FLAGS, draft)?;
    if arguments.has(&NO_PREVIEW) {
        draft.remove("preview");
    }
    Ok(())
}
