//! Sound on Linux. ALSA is loaded when it is wanted, so that building needs none of its headers.

use std::ffi::{c_char, c_int, c_long, c_uint, c_ulong, c_void};
use std::time::Duration;

use libloading::Library;

use super::no_device;
use crate::{Control, Result};

const RATE_HZ: c_uint = 48_000;
const LATENCY_US: c_uint = 80_000;
/// 20 ms, so that stopping is prompt.
const BLOCK: usize = 960;
// From alsa/pcm.h.
const STREAM_PLAYBACK: c_int = 0;
const FORMAT_S16_LE: c_int = 2;
const ACCESS_RW_INTERLEAVED: c_int = 3;

type Pcm = *mut c_void;

struct Alsa {
    open: unsafe extern "C" fn(*mut Pcm, *const c_char, c_int, c_int) -> c_int,
    set_params: unsafe extern "C" fn(Pcm, c_int, c_int, c_uint, c_uint, c_int, c_uint) -> c_int,
    write: unsafe extern "C" fn(Pcm, *const c_void, c_ulong) -> c_long,
    recover: unsafe extern "C" fn(Pcm, c_int, c_int) -> c_int,
    close: unsafe extern "C" fn(Pcm) -> c_int,
}

impl Alsa {
    fn load() -> Result<Self, libloading::Error> {
        // SAFETY: the types are those of alsa/pcm.h, and the library is never unloaded.
        unsafe {
            let library = std::mem::ManuallyDrop::new(Library::new("libasound.so.2")?);
            Ok(Self {
                open: *library.get(b"snd_pcm_open\0")?,
                set_params: *library.get(b"snd_pcm_set_params\0")?,
                write: *library.get(b"snd_pcm_writei\0")?,
                recover: *library.get(b"snd_pcm_recover\0")?,
                close: *library.get(b"snd_pcm_close\0")?,
            })
        }
    }
}

struct Device {
    alsa: Alsa,
    pcm: Pcm,
}

fn checked(code: c_int) -> Result<()> {
    if code < 0 {
        Err(no_device(format!("ALSA says: {}", std::io::Error::from_raw_os_error(-code).kind())))
    } else {
        Ok(())
    }
}

impl Device {
    fn open() -> Result<Self> {
        let alsa = Alsa::load().map_err(|_| no_device("ALSA's libasound.so.2 is not installed"))?;
        let mut pcm = std::ptr::null_mut();
        // SAFETY: `pcm` is a place for the handle, and the name ends in a zero.
        checked(unsafe { (alsa.open)(&raw mut pcm, c"default".as_ptr(), STREAM_PLAYBACK, 0) })?;
        let device = Self { alsa, pcm };
        // SAFETY: the handle is open.
        checked(unsafe {
            (device.alsa.set_params)(pcm, FORMAT_S16_LE, ACCESS_RW_INTERLEAVED, 1, RATE_HZ, 1, LATENCY_US)
        })?;
        Ok(device)
    }

    /// Gives how many frames were taken.
    fn write(&self, frames: &[i16]) -> Result<usize> {
        // SAFETY: the handle is open for one channel of 16 bits, and `frames` holds as many as are stated.
        let taken = unsafe { (self.alsa.write)(self.pcm, frames.as_ptr().cast(), frames.len() as c_ulong) };
        // SAFETY: the handle is open.
        usize::try_from(taken)
            .or_else(|_| checked(unsafe { (self.alsa.recover)(self.pcm, taken as c_int, 1) }).map(|()| 0))
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and is not used again.
        unsafe { (self.alsa.close)(self.pcm) };
    }
}

pub fn play(samples_at: impl FnOnce(u32) -> Vec<f32>, control: &Control) -> Result<()> {
    let device = Device::open()?;
    let mut frames: Vec<i16> = samples_at(RATE_HZ).iter().map(|sample| ((sample * 32_767.0) as i16).to_le()).collect();
    // The device starts only once its buffer is full, which a very short sound would not manage.
    frames.extend([0; 5 * BLOCK]);
    let mut played = 0;
    while played < frames.len() {
        control.check()?;
        played += device.write(&frames[played..frames.len().min(played + BLOCK)])?;
        control.report(played as f32 / frames.len() as f32);
    }
    std::thread::sleep(Duration::from_micros(LATENCY_US.into()));
    Ok(())
}
