//! Buffers that live on the device, and the submission of kernels over them.

use std::sync::Arc;

use vulkano::buffer::{self, BufferCreateInfo, BufferUsage, Subbuffer};
use vulkano::command_buffer::{
    AutoCommandBufferBuilder, CommandBufferUsage, CopyBufferInfo, PrimaryAutoCommandBuffer,
    PrimaryCommandBufferAbstract,
};
use vulkano::descriptor_set::{DescriptorSet, WriteDescriptorSet};
use vulkano::memory::allocator::{AllocationCreateInfo, MemoryTypeFilter};
use vulkano::pipeline::compute::ComputePipelineCreateInfo;
use vulkano::pipeline::layout::PipelineDescriptorSetLayoutCreateInfo;
use vulkano::pipeline::{
    ComputePipeline, Pipeline, PipelineBindPoint, PipelineLayout, PipelineShaderStageCreateInfo,
};
use vulkano::shader::spirv::bytes_to_words;
use vulkano::shader::{ShaderModule, ShaderModuleCreateInfo};
use vulkano::sync::GpuFuture;

use crate::{Error, Gpu};

/// An array of 32-bit words in device memory.
pub struct Buffer(Subbuffer<[u32]>);

/// A compiled compute shader.
pub struct Kernel(Arc<ComputePipeline>);

/// One run of a kernel.
pub struct Dispatch<const N: usize> {
    /// The shader's push constants.
    pub constants: [u32; N],
    /// The number of workgroups in x, y and z, which may each be at most 65,535.
    pub groups: [u32; 3],
}

type Commands = AutoCommandBufferBuilder<PrimaryAutoCommandBuffer>;

#[allow(unsafe_code)]
fn record_dispatch(commands: &mut Commands, groups: [u32; 3]) -> Result<(), Error> {
    // SAFETY: the shaders are built with bounds checks on every buffer access.
    unsafe { commands.dispatch(groups) }.map(drop).map_err(Error::doing("dispatch"))
}

impl Gpu {
    /// Compiles the entry point `main` of a SPIR-V module that a build script has validated and
    /// embedded.
    #[allow(unsafe_code)]
    pub fn kernel(&self, spirv: &'static [u8]) -> Result<Kernel, Error> {
        let device = self.queue.device();
        let words = bytes_to_words(spirv).map_err(Error::doing("read a shader"))?;
        // SAFETY: the module was validated when it was built.
        let module =
            unsafe { ShaderModule::new(device.clone(), ShaderModuleCreateInfo::new(&words)) }
                .map_err(Error::doing("load a shader"))?;
        let main =
            module.entry_point("main").ok_or_else(|| Error::new("a shader has no `main`"))?;
        let stage = PipelineShaderStageCreateInfo::new(main);
        let layout = PipelineDescriptorSetLayoutCreateInfo::from_stages([&stage])
            .into_pipeline_layout_create_info(device.clone())
            .map_err(Error::doing("lay out a shader"))?;
        let layout = PipelineLayout::new(device.clone(), layout)
            .map_err(Error::doing("lay out a shader"))?;
        let info = ComputePipelineCreateInfo::stage_layout(stage, layout);
        ComputePipeline::new(device.clone(), None, info)
            .map(Kernel)
            .map_err(Error::doing("compile a shader"))
    }

    /// Copies `parts`, end to end, into a new buffer.
    pub fn upload(&self, parts: &[&[u32]]) -> Result<Buffer, Error> {
        let length = parts.iter().map(|part| part.len()).sum();
        if length > self.max_buffer_words() {
            return Err(Error::new(format!(
                "{} MiB of data must fit one buffer, but {} allows {} MiB",
                length >> 18,
                self.name(),
                self.max_buffer_words() >> 18
            )));
        }
        let host = MemoryTypeFilter::PREFER_HOST | MemoryTypeFilter::HOST_SEQUENTIAL_WRITE;
        let staging = self.allocate(length, host)?;
        {
            let mut words = staging.write().map_err(Error::doing("fill a buffer"))?;
            let mut start = 0;
            for part in parts {
                words[start..start + part.len()].copy_from_slice(part);
                start += part.len();
            }
        }
        let buffer = self.allocate(length, MemoryTypeFilter::PREFER_DEVICE)?;
        self.copy(&staging, &buffer)?;
        Ok(Buffer(buffer))
    }

    /// Copies a buffer back to the host.
    pub fn download(&self, buffer: &Buffer) -> Result<Vec<u32>, Error> {
        let host = MemoryTypeFilter::PREFER_HOST | MemoryTypeFilter::HOST_RANDOM_ACCESS;
        let staging = self.allocate(buffer.0.len() as usize, host)?;
        self.copy(&buffer.0, &staging)?;
        let words = staging.read().map_err(Error::doing("read a buffer"))?;
        Ok(words.to_vec())
    }

    /// Runs `dispatches` in order as one submission, with `buffers` at bindings 0, 1, ..., and
    /// waits. Each dispatch sees what those before it wrote.
    pub fn submit<const N: usize>(
        &self,
        kernel: &Kernel,
        buffers: &[&Buffer],
        dispatches: impl IntoIterator<Item = Dispatch<N>>,
    ) -> Result<(), Error> {
        let mut commands = self.bind(kernel, buffers)?;
        for dispatch in dispatches {
            commands
                .push_constants(kernel.0.layout().clone(), 0, dispatch.constants)
                .map_err(Error::doing("set constants"))?;
            record_dispatch(&mut commands, dispatch.groups)?;
        }
        self.finish(commands)
    }

    /// Starts a list of commands, with a kernel and its buffers bound.
    fn bind(&self, kernel: &Kernel, buffers: &[&Buffer]) -> Result<Commands, Error> {
        let layout = kernel.0.layout();
        let writes = (0..).zip(buffers).map(|(i, b)| WriteDescriptorSet::buffer(i, b.0.clone()));
        let set = DescriptorSet::new(
            self.descriptors.clone(),
            layout.set_layouts()[0].clone(),
            writes,
            [],
        )
        .map_err(Error::doing("bind buffers"))?;
        let mut commands = self.record()?;
        commands
            .bind_pipeline_compute(kernel.0.clone())
            .and_then(|c| {
                c.bind_descriptor_sets(PipelineBindPoint::Compute, layout.clone(), 0, set)
            })
            .map_err(Error::doing("bind a shader"))?;
        Ok(commands)
    }

    fn allocate(&self, words: usize, filter: MemoryTypeFilter) -> Result<Subbuffer<[u32]>, Error> {
        let usage =
            BufferUsage::STORAGE_BUFFER | BufferUsage::TRANSFER_SRC | BufferUsage::TRANSFER_DST;
        buffer::Buffer::new_slice(
            self.memory.clone(),
            BufferCreateInfo { usage, ..Default::default() },
            AllocationCreateInfo { memory_type_filter: filter, ..Default::default() },
            words as u64,
        )
        .map_err(Error::doing("allocate a buffer"))
    }

    fn copy(&self, from: &Subbuffer<[u32]>, to: &Subbuffer<[u32]>) -> Result<(), Error> {
        let mut commands = self.record()?;
        commands
            .copy_buffer(CopyBufferInfo::buffers(from.clone(), to.clone()))
            .map_err(Error::doing("copy a buffer"))?;
        self.finish(commands)
    }

    fn record(&self) -> Result<Commands, Error> {
        let family = self.queue.queue_family_index();
        Commands::primary(self.commands.clone(), family, CommandBufferUsage::OneTimeSubmit)
            .map_err(Error::doing("record commands"))
    }

    fn finish(&self, commands: Commands) -> Result<(), Error> {
        commands
            .build()
            .map_err(Error::doing("record commands"))?
            .execute(self.queue.clone())
            .map_err(Error::doing("submit"))?
            .then_signal_fence_and_flush()
            .and_then(|fence| fence.wait(None))
            .map_err(Error::doing("run a submission"))?;
        self.check_validation()
    }
}
