//! Undo and redo.

use crate::project::Project;
use crate::project::View;
use crate::solver::FaultRate;

const MOST_STEPS: usize = 500;

/// The states of a project, apart from its view: zooming is not a step.
pub struct History {
    earlier: Vec<Project>,
    present: Project,
    later: Vec<Project>,
}

pub fn same_but_for_view(one: &Project, other: &Project) -> bool {
    let Project { recording, machine, machine_file, scope, settings, notes, view: _ } = one;
    (recording, machine, machine_file, scope, settings, notes)
        == (&other.recording, &other.machine, &other.machine_file, &other.scope, &other.settings, &other.notes)
}

impl History {
    pub fn new(present: Project) -> Self {
        Self { earlier: Vec::new(), present, later: Vec::new() }
    }

    /// Makes a step of whatever has changed. Not called during a drag, so that a drag is one step.
    pub fn checkpoint(&mut self, project: &Project) {
        if !same_but_for_view(project, &self.present) {
            self.earlier.push(std::mem::replace(&mut self.present, project.clone()));
            self.earlier.drain(..self.earlier.len().saturating_sub(MOST_STEPS));
            self.later.clear();
        }
    }

    /// Notes faults that the program chose, which are no step of the user's.
    pub fn amend(&mut self, faults: &[FaultRate]) {
        self.present.settings = self.present.settings.with_faults(faults);
    }

    pub fn can_undo(&self, project: &Project) -> bool {
        !self.earlier.is_empty() || !same_but_for_view(project, &self.present)
    }

    pub fn can_redo(&self) -> bool {
        !self.later.is_empty()
    }

    pub fn undo(&mut self, project: &mut Project) {
        self.checkpoint(project);
        if let Some(state) = self.earlier.pop() {
            self.later.push(std::mem::replace(&mut self.present, state));
            self.restore(project);
        }
    }

    pub fn redo(&mut self, project: &mut Project) {
        self.checkpoint(project);
        if let Some(state) = self.later.pop() {
            self.earlier.push(std::mem::replace(&mut self.present, state));
            self.restore(project);
        }
    }

    fn restore(&self, project: &mut Project) {
        let view: View = std::mem::take(&mut project.view);
        *project = Project { view, ..self.present.clone() };
    }
}
