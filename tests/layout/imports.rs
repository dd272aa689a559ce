//! Finds which source files of a crate import each other.
//!
//! A file imports another if it names an item that the other defines, directly or through
//! re-exports. Declaring a module, or re-exporting an item without using it, is no import. Test
//! modules are left out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use petgraph::graphmap::DiGraphMap;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::Visit;
use syn::{Item, UseTree, Visibility};

/// The segments of a path, such as `["crate", "plant", "Plant"]`.
type Segments = Vec<String>;

#[derive(Default)]
struct Module {
    file: PathBuf,
    /// The path that each `use` brings into scope, by the name that it gets there.
    aliases: BTreeMap<String, Segments>,
    /// Every path that the code names.
    named: BTreeSet<Segments>,
}

impl Module {
    fn add_use(&mut self, tree: &UseTree, mut path: Segments, is_reexport: bool) {
        let (name, alias) = match tree {
            UseTree::Path(inner) => {
                path.push(inner.ident.to_string());
                return self.add_use(&inner.tree, path, is_reexport);
            }
            UseTree::Group(group) => {
                return group
                    .items
                    .iter()
                    .for_each(|it| self.add_use(it, path.clone(), is_reexport));
            }
            UseTree::Name(it) => (it.ident.to_string(), None),
            UseTree::Rename(it) => (it.ident.to_string(), Some(it.rename.to_string())),
            UseTree::Glob(_) => ("*".into(), None),
        };
        path.extend(Some(name).filter(|name| name != "self"));
        if !is_reexport {
            self.named.insert(path.clone());
        }
        self.aliases.insert(alias.unwrap_or_else(|| path[path.len() - 1].clone()), path);
    }

    /// Collects paths from tokens rather than from syntax, so that those within macros count too.
    fn add_paths(&mut self, tokens: TokenStream) {
        let (mut path, mut colons) = (Segments::new(), 0);
        for token in tokens {
            match &token {
                TokenTree::Punct(mark) if mark.as_char() == ':' => colons += 1,
                _ => {
                    if colons != 2 || !matches!(token, TokenTree::Ident(_)) {
                        self.named.insert(std::mem::take(&mut path));
                    }
                    colons = 0;
                }
            }
            match token {
                TokenTree::Ident(name) => path.push(name.to_string()),
                TokenTree::Group(group) => self.add_paths(group.stream()),
                _ => {}
            }
        }
        self.named.insert(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(&item.tree, Vec::new(), !matches!(item.vis, Visibility::Inherited));
    }
}

/// The modules of a crate, by their paths from its root.
#[derive(Default)]
struct Modules(BTreeMap<Segments, Module>);

impl Modules {
    fn add_file(&mut self, path: Segments, file: &Path, folder: &Path) {
        let text = std::fs::read_to_string(file).unwrap();
        self.add_items(path, &syn::parse_file(&text).unwrap().items, file, folder);
    }

    /// `folder` holds the files of the module's children.
    fn add_items(&mut self, path: Segments, items: &[Item], file: &Path, folder: &Path) {
        let mut module = Module { file: file.into(), ..Module::default() };
        for item in items {
            if let Item::Mod(child) = item {
                let is_test =
                    |it: &syn::Attribute| it.meta.to_token_stream().to_string() == "cfg (test)";
                let name = child.ident.to_string();
                let (inner, path) = (folder.join(&name), [&path[..], &[name]].concat());
                match &child.content {
                    _ if child.attrs.iter().any(is_test) => {}
                    Some((_, items)) => self.add_items(path, items, file, &inner),
                    None => self.add_file(path, &inner.with_extension("rs"), &inner),
                }
                continue;
            }
            module.visit_item(item);
            if !matches!(item, Item::Use(_)) {
                module.add_paths(item.to_token_stream());
            }
        }
        self.0.insert(path, module);
    }

    /// Returns the module that defines what `path` names when it stands in the module `from`. A
    /// path that names a module, or an item of another crate, gives `None`.
    fn definer(&self, from: &[String], path: &[String]) -> Option<Segments> {
        let mut at = from.to_vec();
        for (index, name) in path.iter().enumerate() {
            let child = [&at[..], std::slice::from_ref(name)].concat();
            let rest = &path[index + 1..];
            match (name.as_str(), self.0[&at].aliases.get(name)) {
                ("crate", _) => at.clear(),
                ("super", _) => drop(at.pop()),
                ("self", _) => {}
                _ if !rest.is_empty() && self.0.contains_key(&child) => at = child,
                (_, Some(target))
                    if name != "*"
                        && (target[0] != *name || rest.is_empty() && target.len() > 1) =>
                {
                    return self.definer(&at, &[target, rest].concat());
                }
                _ => return (index > 0 && !self.0.contains_key(&child)).then_some(at),
            }
        }
        None
    }
}

/// Describes each group of files that import each other in a circle, in the crate whose root file
/// is `root`. Each line of a description is one import.
pub fn circles(root: &Path) -> Vec<String> {
    let (mut modules, folder) = (Modules::default(), root.parent().unwrap());
    modules.add_file(Vec::new(), root, folder);
    let mut graph = DiGraphMap::<&Path, BTreeSet<&str>>::new();
    for (from, module) in &modules.0 {
        for path in &module.named {
            let Some(definer) = modules.definer(from, path) else { continue };
            let [from, to] =
                [module, &modules.0[&definer]].map(|it| it.file.strip_prefix(folder).unwrap());
            if from != to {
                let mut names = graph.remove_edge(from, to).unwrap_or_default();
                names.insert(&path[path.len() - 1]);
                graph.add_edge(from, to, names);
            }
        }
    }
    let describe = |group: Vec<&Path>| {
        let within =
            graph.all_edges().filter(|(from, to, _)| group.contains(from) && group.contains(to));
        let lines: BTreeSet<_> = within
            .map(|(from, to, names)| {
                format!("  {} -> {}: {names:?}\n", from.display(), to.display())
            })
            .collect();
        format!("a circle in {}:\n{}", folder.display(), String::from_iter(lines))
    };
    petgraph::algo::tarjan_scc(&graph)
        .into_iter()
        .filter(|group| group.len() > 1)
        .map(describe)
        .collect()
}
