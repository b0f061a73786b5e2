//! Fields of every form become samples on a mesh.

use crate::model::{Error, FieldName, Form, Mesh, Problem, Reader, Samples};
use std::ops::Range;
use std::rc::Rc;

/// The points on each edge at which a function is asked, beside the mesh's own.
pub(crate) fn probe_count(edges: usize) -> usize {
    ((1 << 16) / edges).clamp(128, 4096)
}

/// One share in each of `count` equal stretches. Each is off its stretch's middle by another amount, so that no wave
/// can hide between them all, and `round` gives other ones.
pub(crate) fn probes(count: usize, round: usize) -> Vec<f64> {
    let jitter = |i: usize| ((i * i + round) as f64 * 0.618_033_988_749_895 + 0.3).fract();
    (0..count).map(|i| (i as f64 + jitter(i)) / count as f64).collect()
}

/// Formulas and functions are taken at the nodes. Lists stay as they are on edges with equal elements.
pub(crate) fn sample(problem: Problem, name: FieldName, mesh: &Mesh) -> Result<Rc<Samples>, Error> {
    let (field, domain) = (problem.field(name), &problem.operator.domain);
    let lists_stay = !mesh.is_exact() && mesh.gradings.is_empty();
    if field.on_mesh || (field.rules.is_empty() && (lists_stay || field.samples.constant_on_edges())) {
        return Ok(field.samples.clone());
    }
    let reader = &mut problem.reader(name);
    if mesh.is_exact() {
        return constants(reader, domain.edges()).map(Rc::new);
    }
    let count = |e: usize| match (field.on(e), mesh.on(e, 1.0)) {
        (form, _) if !form.varies_along() => 1,
        (Form::Samples(profile), elements) if elements.grading.is_none() => profile.0.len(),
        (_, elements) => elements.count + 1,
    };
    let (mut offsets, mut size) = (vec![0], 0.0);
    for e in 0..domain.edges() {
        size += count(e) as f64;
        offsets.push(size as u32);
    }
    if size * reader.frames() as f64 > 2.0 * problem.operator.most_unknowns {
        return Err(Error::TooLarge { field: Some(name), count: size * reader.frames() as f64 });
    }
    let (mut even, size, frames) = (Vec::new(), size as usize, reader.frames());
    let mut fill = |steps: Range<usize>, frames: &mut [f64]| -> Result<(), Error> {
        for e in 0..domain.edges() {
            let (form, elements) = (field.on(e), mesh.on(e, domain.length[e]));
            let (start, count) = (offsets[e] as usize, (offsets[e + 1] - offsets[e]) as usize);
            let each = (0..steps.len()).map(|step| step * size + start);
            match form {
                Form::Samples(profile) if elements.grading.is_none() => {
                    each.for_each(|at| frames[at..][..count].copy_from_slice(&profile.0[..count]));
                }
                _ if e > 0 && elements == mesh.on(e - 1, domain.length[e - 1]) && form.is_like(field.on(e - 1)) => {
                    each.for_each(|at| frames.copy_within(at - count..at, at));
                }
                _ => {
                    let shares = if count == 1 { &[0.0] } else { elements.shares(&mut even) };
                    reader.read_steps(e, steps.clone(), shares, &mut frames[start..], size)?;
                }
            }
        }
        Ok(())
    };
    // A function does not say whether it depends on time. Its steps are kept only once one of them differs.
    let at_once = if field.has_functions() { 1 } else { frames };
    let (mut values, mut frame) = (vec![0.0; at_once * size], vec![0.0; if frames > at_once { size } else { 0 }]);
    fill(0..at_once, &mut values)?;
    for step in at_once..frames {
        fill(step..step + 1, &mut frame)?;
        if values.len() > size || values != frame {
            values.reserve_exact(frames * size - values.len());
            while values.len() < step * size {
                values.extend_from_within(..size);
            }
            values.extend_from_slice(&frame);
        }
    }
    if values[size..] == values[..values.len() - size] {
        values.truncate(size);
        values.shrink_to_fit();
    }
    Ok(Rc::new(Samples { frames: values.len() / size, values, offsets }))
}

/// One value an edge, for the exact solution.
fn constants(reader: &mut Reader, edges: usize) -> Result<Samples, Error> {
    let mut everywhere = vec![0.0, 1.0];
    if reader.field.has_functions() {
        everywhere.extend(probes(probe_count(edges), 0));
    }
    let constant = |edge: usize| {
        let form = reader.field.on(edge);
        let is_function = matches!(form, Form::Function(_));
        let values = reader.values(edge, 0, if is_function { &everywhere } else { &[0.0] })?;
        let varies = if is_function { values.iter().any(|&value| value != values[0]) } else { form.varies_along() };
        if varies { Err(Error::Varies { field: reader.name, edge }) } else { Ok(values[0]) }
    };
    let values = (0..edges).map(constant).collect::<Result<_, _>>()?;
    Ok(Samples { values, offsets: (0..=edges as u32).collect(), frames: 1 })
}
