//! From the bytes of a C file to Clight.

mod check;
mod lower;
mod order;
#[cfg(test)]
mod tests;
mod typed;

use std::path::Path;

use self::typed::{Definition, Routine, Unit};
use crate::clight::{AnnotationPlace, Function, Implementation, Local, Program};
use crate::source::{Diagnostic, Sources};
use crate::syntax::c::parse_unit;
use crate::syntax::preprocess::{Options, Reader, preprocess};

const MAX_ERRORS: usize = 100;

/// Lowers the functions that are under contract. `read` gives the user's headers.
///
/// The recursion is as deep as the longest function, so this needs a large stack.
pub fn lower_file(
    path: &Path,
    bytes: &[u8],
    options: &Options,
    read: Reader,
    sources: &mut Sources,
) -> Result<Program, Vec<Diagnostic>> {
    let mut text = preprocess(path, bytes, options, read, sources).map_err(|error| vec![error])?;
    let syntax = parse_unit(std::mem::take(&mut text.tokens)).map_err(|error| vec![error])?;
    let unit = check::check_unit(&syntax, &text)?;
    drop((syntax, text));
    order::refuse_order_dependence(&unit)?;
    Ok(lower_unit(unit))
}

fn lower_unit(unit: Unit) -> Program {
    let Unit { mut program, routines } = unit;
    let mut listed: Vec<&Routine> =
        routines.iter().filter(|routine| !routine.is_library || routine.is_called).collect();
    listed.sort_by_key(|routine| routine.position);
    for (index, routine) in listed.into_iter().enumerate() {
        let implementation = match &routine.definition {
            Definition::None => Implementation::Prototype,
            Definition::Skipped => Implementation::Skipped,
            Definition::Builtin(builtin) => Implementation::Builtin(*builtin),
            Definition::Checked(checked) => {
                let body = lower::lower_body(checked, &routines, &mut program);
                let stack: rustc_hash::FxHashSet<_> =
                    body.stack.iter().map(|(name, _)| name).collect();
                for site in &checked.annotations {
                    let annotation = &mut program.annotations[site.id.0];
                    let enclosing = site.enclosing.clone();
                    annotation.place = AnnotationPlace::Body { function: index, enclosing };
                    let visible = site.visible.iter().map(|&local| &checked.variables[local]);
                    annotation.locals.extend(visible.map(|variable| Local {
                        source_name: variable.source_name.clone(),
                        name: variable.name.clone(),
                        ty: variable.ty.ty.clone(),
                        in_memory: stack.contains(&variable.name),
                    }));
                }
                Implementation::Body(Box::new(body))
            }
        };
        program.functions.push(Function {
            name: routine.name.clone(),
            span: routine.span,
            signature: routine.signature.clone(),
            contract_parameters: routine.contract_parameters.clone(),
            contract: routine.contract,
            implementation,
        });
    }
    program
}
