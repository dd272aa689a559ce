//! The Vulkan context: instance, device, queue and allocators.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use vulkano::VulkanLibrary;
use vulkano::command_buffer::allocator::StandardCommandBufferAllocator;
use vulkano::descriptor_set::allocator::StandardDescriptorSetAllocator;
use vulkano::device::physical::{PhysicalDevice, PhysicalDeviceType};
use vulkano::device::{Device, DeviceCreateInfo, Queue, QueueCreateInfo, QueueFlags};
use vulkano::instance::debug::{
    DebugUtilsMessageSeverity, DebugUtilsMessageType, DebugUtilsMessenger,
    DebugUtilsMessengerCallback, DebugUtilsMessengerCreateInfo,
};
use vulkano::instance::{Instance, InstanceCreateFlags, InstanceCreateInfo, InstanceExtensions};
use vulkano::memory::allocator::StandardMemoryAllocator;

use crate::Error;

/// The environment variable that, if set, loads Vulkan's validation layer and turns what the layer
/// reports into errors.
const VALIDATE: &str = "TERRANE_VULKAN_VALIDATE";

/// The environment variable that gives a number of submissions after which the device fails. If it
/// is set, `--device auto` accepts a software device too, so that tests can exercise the fallback
/// to the CPU.
pub(crate) const FAULT: &str = "TERRANE_VULKAN_FAULT";

/// The name and kind of a Vulkan device that a driver lists.
#[derive(Debug)]
pub struct Adapter {
    /// The driver's name for the device.
    pub name: String,
    /// The device is a real GPU, and not a driver that runs on the CPU.
    pub hardware: bool,
}

/// Lists the Vulkan devices, best first.
pub fn adapters() -> Result<Vec<Adapter>, Error> {
    let describe = |device: Arc<PhysicalDevice>| Adapter {
        name: device.properties().device_name.clone(),
        hardware: is_hardware(&device),
    };
    Ok(ranked(&instance(false)?)?.into_iter().map(describe).collect())
}

/// An open Vulkan device with one compute queue.
pub struct Gpu {
    pub(crate) queue: Arc<Queue>,
    pub(crate) memory: Arc<StandardMemoryAllocator>,
    pub(crate) descriptors: Arc<StandardDescriptorSetAllocator>,
    pub(crate) commands: Arc<StandardCommandBufferAllocator>,
    validation_messages: Arc<Mutex<Vec<String>>>,
    _messenger: Option<DebugUtilsMessenger>,
    /// The function that tells the user that the device has failed. It is set only under
    /// `Choice::Auto`, where the CPU then takes over.
    pub(crate) fallback: Option<fn(&Error)>,
    pub(crate) has_failed: AtomicBool,
    submissions_left: AtomicU64,
}

impl Gpu {
    pub(crate) fn open(allow_software: bool) -> Result<Self, Error> {
        let fault = std::env::var(FAULT).ok().and_then(|count| count.parse().ok());
        let validate = std::env::var_os(VALIDATE).is_some();
        let instance = instance(validate)?;
        let validation_messages = Arc::default();
        let messenger = validate.then(|| listen(&instance, &validation_messages)).transpose()?;
        let (physical, family) = ranked(&instance)?
            .into_iter()
            .filter(|device| device.api_version() >= vulkano::Version::V1_1)
            .filter(|device| allow_software || is_hardware(device))
            .find_map(|device| {
                let families = device.queue_family_properties();
                let family =
                    families.iter().position(|f| f.queue_flags.contains(QueueFlags::COMPUTE))?;
                Some((device, family as u32))
            })
            .ok_or_else(|| Error::new("no device can run the compute shaders of Vulkan 1.1"))?;
        let queue = QueueCreateInfo { queue_family_index: family, ..Default::default() };
        let info = DeviceCreateInfo { queue_create_infos: vec![queue], ..Default::default() };
        let (device, mut queues) =
            Device::new(physical, info).map_err(Error::doing("open the device"))?;
        Ok(Self {
            queue: queues.next().ok_or_else(|| Error::new("the device gave no queue"))?,
            memory: StandardMemoryAllocator::new_default(device.clone()).into(),
            descriptors: StandardDescriptorSetAllocator::new(device.clone(), Default::default())
                .into(),
            commands: StandardCommandBufferAllocator::new(device, Default::default()).into(),
            validation_messages,
            _messenger: messenger,
            fallback: None,
            has_failed: false.into(),
            submissions_left: fault.unwrap_or(u64::MAX).into(),
        })
    }

    /// Runs `work`, which uses this device. If the device was chosen by
    /// [`Auto`](crate::Choice::Auto) and has failed, the result is `Ok(None)`, and the caller must
    /// do the work on the CPU. Under any other choice, a failure is an error.
    pub fn attempt<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<Option<T>, Error> {
        let Some(tell) = self.fallback else { return work().map(Some) };
        if self.has_failed.load(Relaxed) {
            return Ok(None);
        }
        // Vulkano panics when it drops the fence of a device that is lost.
        let result = catch_unwind(AssertUnwindSafe(work))
            .unwrap_or_else(|_| Err(Error::new("the device is lost")));
        Ok(result
            .inspect_err(|error| {
                if !self.has_failed.swap(true, Relaxed) {
                    tell(error)
                }
            })
            .ok())
    }

    /// Returns the driver's name for the device.
    pub fn name(&self) -> &str {
        &self.queue.device().physical_device().properties().device_name
    }

    /// Returns the most 32-bit words that one buffer may hold.
    pub fn max_buffer_words(&self) -> usize {
        self.queue.device().physical_device().properties().max_storage_buffer_range as usize / 4
    }

    /// Counts a finished submission. Fails if the validation layer has reported anything since the
    /// last one, or if the submissions that `TERRANE_VULKAN_FAULT` allows are used up.
    pub(crate) fn check_validation(&self) -> Result<(), Error> {
        if self.submissions_left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_err()
        {
            return Err(Error::new(format!("the device has failed, as {FAULT} asks")));
        }
        let mut validation_messages =
            self.validation_messages.lock().unwrap_or_else(PoisonError::into_inner);
        match std::mem::take(&mut *validation_messages).as_slice() {
            [] => Ok(()),
            all => Err(Error::new(format!("the validation layer reports: {}", all.join("\n")))),
        }
    }
}

fn instance(validate: bool) -> Result<Arc<Instance>, Error> {
    let library =
        VulkanLibrary::new().map_err(|_| Error::new("the loader (libvulkan) is not installed"))?;
    let info = InstanceCreateInfo {
        flags: InstanceCreateFlags::ENUMERATE_PORTABILITY,
        enabled_layers: validate
            .then(|| "VK_LAYER_KHRONOS_validation".into())
            .into_iter()
            .collect(),
        enabled_extensions: InstanceExtensions { ext_debug_utils: validate, ..Default::default() },
        ..Default::default()
    };
    let action = if validate { "start with the validation layer" } else { "find a driver" };
    Instance::new(library, info).map_err(Error::doing(action))
}

fn is_hardware(device: &PhysicalDevice) -> bool {
    use PhysicalDeviceType::{DiscreteGpu, IntegratedGpu, VirtualGpu};
    matches!(device.properties().device_type, DiscreteGpu | IntegratedGpu | VirtualGpu)
}

/// Lists the physical devices: discrete GPUs first, and software devices last.
fn ranked(instance: &Arc<Instance>) -> Result<Vec<Arc<PhysicalDevice>>, Error> {
    let mut devices: Vec<_> =
        instance.enumerate_physical_devices().map_err(Error::doing("list the devices"))?.collect();
    devices.sort_by_key(|device| {
        (!is_hardware(device), device.properties().device_type != PhysicalDeviceType::DiscreteGpu)
    });
    Ok(devices)
}

/// Collects the errors and warnings of the validation layer while the returned messenger lives.
#[allow(unsafe_code)]
fn listen(
    instance: &Arc<Instance>,
    validation_messages: &Arc<Mutex<Vec<String>>>,
) -> Result<DebugUtilsMessenger, Error> {
    let validation_messages = Arc::clone(validation_messages);
    // SAFETY: the callback makes no Vulkan calls.
    let callback = unsafe {
        DebugUtilsMessengerCallback::new(move |_, _, data| {
            validation_messages
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(data.message.into());
        })
    };
    let info = DebugUtilsMessengerCreateInfo {
        message_severity: DebugUtilsMessageSeverity::ERROR | DebugUtilsMessageSeverity::WARNING,
        message_type: DebugUtilsMessageType::VALIDATION,
        ..DebugUtilsMessengerCreateInfo::user_callback(callback)
    };
    DebugUtilsMessenger::new(instance.clone(), info).map_err(Error::doing("listen to validation"))
}
