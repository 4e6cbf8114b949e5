//! Sound on systems other than Linux.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};

use super::no_device;
use crate::{Control, Result};

pub fn play(samples_at: impl FnOnce(u32) -> Vec<f32>, control: &Control) -> Result<()> {
    let device = cpal::default_host().default_output_device().ok_or_else(|| no_device("the system lists none"))?;
    let config = device.default_output_config().map_err(no_device)?.config();
    let samples = samples_at(config.sample_rate);
    let length = Duration::from_secs_f64(samples.len() as f64 / f64::from(config.sample_rate) + 0.2);
    let (mut samples, channels) = (samples.into_iter(), usize::from(config.channels).max(1));
    let fill = move |frames: &mut [f32], _: &cpal::OutputCallbackInfo| {
        frames.chunks_mut(channels).for_each(|frame| frame.fill(samples.next().unwrap_or(0.0)));
    };
    let (report, failures) = mpsc::channel();
    let stream =
        device.build_output_stream(&config, fill, move |error| drop(report.send(error)), None).map_err(no_device)?;
    stream.play().map_err(no_device)?;
    let started = Instant::now();
    while started.elapsed() < length {
        control.check()?;
        control.report(started.elapsed().div_duration_f32(length));
        if let Ok(error) = failures.recv_timeout(Duration::from_millis(20)) {
            return Err(no_device(error));
        }
    }
    Ok(())
}
