//! Masks that compete, step by step and in f64. Like `plain`, it shares no code with the solver.

use num_complex::Complex64;

use super::plain::{Coefficients, Plain};

fn epsilon(y: &[f64]) -> f64 {
    1e-8 * y.iter().map(|y| y * y).sum::<f64>() / y.len() as f64
}

fn scaled(u: &Coefficients, shares: &[f64]) -> Coefficients {
    u.iter().zip(shares).map(|(u, share)| u * share).collect()
}

/// The problem as it is stated: each part has coefficients of its own, and all share one time signal.
pub fn with_an_array_each(parts: &[Plain], y: &[f64], iterations: usize) -> Vec<Vec<f64>> {
    let (first, count) = (&parts[0], parts.len() as f64);
    let start: Coefficients = first.analyse(y).iter().map(|c| c / count).collect();
    let (mut sets, mut e, mut earlier_e) = (vec![start; parts.len()], vec![0.0; y.len()], vec![0.0; y.len()]);
    for _ in 0..iterations {
        let push = first.analyse(&e.iter().zip(&earlier_e).map(|(e, earlier)| 2.0 * e - earlier).collect::<Vec<f64>>());
        for (u, part) in sets.iter_mut().zip(parts) {
            let weights = part.weights(u, 0.0, epsilon(y), |_, _, _| ());
            *u = (0..u.len()).map(|i| (u[i] + push[i]) / (1.0 + weights[i] / first.mu)).collect();
        }
        let x = first.synthesise((0..push.len()).map(|i| sets.iter().map(|u| u[i]).sum()).collect(), y.len());
        let next = (0..y.len()).map(|n| (y[n] - x[n] + count * e[n]) / (first.mu + count)).collect();
        earlier_e = std::mem::replace(&mut e, next);
    }
    sets.into_iter().map(|u| first.synthesise(u, y.len())).collect()
}

/// The paper's iteration on one array, of which each part has a share. With `stray`, the last part is the strays'.
pub fn with_shares(parts: &[Plain], stray: bool, y: &[f64], iterations: usize) -> Vec<Vec<f64>> {
    let (first, faults) = (&parts[0], parts.len() - usize::from(stray));
    let mut c = first.analyse(y);
    let (mut u, mut d) = (c.clone(), vec![Complex64::ZERO; c.len()]);
    let start = |part: usize| if part == faults { 0.3 } else { (if stray { 0.7 } else { 1.0 }) / faults as f64 };
    let mut shares: Vec<Vec<f64>> = (0..parts.len()).map(|part| vec![start(part); c.len()]).collect();
    for stage in 0..if first.penalty == "abs" { 1 } else { 6 } {
        for _ in 0..iterations {
            let weigh = |(part, shares): (&Plain, &Vec<f64>)| {
                part.weights(&scaled(&u, shares), f64::from(stage) / 5.0, epsilon(y), |_, _, _| ())
            };
            let weights: Vec<Vec<f64>> = parts.iter().zip(&shares).map(weigh).collect();
            let joint: Vec<f64> = (0..c.len()).map(|i| 1.0 / weights.iter().map(|w| 1.0 / w[i]).sum::<f64>()).collect();
            shares =
                weights.iter().map(|own| joint.iter().zip(own).map(|(joint, own)| joint / own).collect()).collect();
            u = (0..c.len()).map(|i| (c[i] + d[i]) / (1.0 + joint[i] / first.mu)).collect();
            let v: Coefficients = u.iter().zip(&d).map(|(u, d)| u - d).collect();
            let left: Vec<f64> = first.synthesise(v.clone(), y.len()).iter().zip(y).map(|(x, y)| y - x).collect();
            c = first.analyse(&left).iter().zip(&v).map(|(step, v)| v + step / (first.mu + 1.0)).collect();
            d = (0..c.len()).map(|i| d[i] - (u[i] - c[i])).collect();
        }
    }
    let mut sets: Vec<Coefficients> = shares.iter().map(|shares| scaled(&u, shares)).collect();
    if stray {
        return_tall_impacts(&mut sets, &shares, parts);
    }
    sets.into_iter().map(|u| first.synthesise(u, y.len())).collect()
}

/// Moves the strays that coincide with a fault's impact, and recur whole periods away, to that fault.
fn return_tall_impacts(sets: &mut [Coefficients], shares: &[Vec<f64>], parts: &[Plain]) {
    let fft = parts[0].lambda.len();
    let frames = sets[0].len() / fft;
    let energy = |u: &Coefficients, frame: usize| -> f64 {
        let around = frame.saturating_sub(1)..frames.min(frame + 2);
        around.flat_map(|frame| &u[frame * fft..][..=fft / 2]).map(Complex64::norm_sqr).sum()
    };
    let energies: Vec<Vec<f64>> = (0..frames).map(|frame| sets.iter().map(|u| energy(u, frame)).collect()).collect();
    let (strays, faults) = sets.split_last_mut().unwrap();
    let (given, of_strays) = (strays.clone(), |frame: usize| energies[frame][energies[0].len() - 1]);
    for (fault, (u, part)) in faults.iter_mut().zip(parts).enumerate() {
        let (mut before, mut after) = (vec![0.0_f64; frames], vec![0.0_f64; frames]);
        for (frame, after) in after.iter_mut().enumerate() {
            let ones = part.bent.as_ref().map_or(part.mask.clone(), |bent| bent(frame as isize));
            let patches = ones.windows(2).filter(|two| two[1] > two[0] + 1).map(|two| frame + two[1]);
            for later in patches.filter(|&later| later < frames) {
                before[later] = before[later].max(of_strays(frame));
                *after = after.max(of_strays(later));
            }
        }
        for (index, given) in given.iter().enumerate() {
            let frame = index / fft;
            let kept = energies[frame].iter().rev().skip(1).sum::<f64>() + f64::MIN_POSITIVE;
            let likely = (kept + 8.0 * before[frame].min(after[frame])).min(20.0 * kept);
            let top = given * (energies[frame][fault] / kept / (1.0 + (of_strays(frame) / likely).powi(2)));
            let top = top * (shares[fault][index] / (shares[fault][index] + 0.003));
            u[index] += top;
            strays[index] -= top;
        }
    }
}
