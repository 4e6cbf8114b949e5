//! Figures, numbers, signals and reports, written in the background from the data behind the screen.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui::ColorImage;

use super::Workbench;
use super::app::Done;
use super::dialogs::{Dialog, ExportFacts, typed_path};
use super::route::Timeline;
use super::session::Solved;
use super::tabs::{self, Tab};
use crate::analysis::{Channels, Measured};
use crate::analysis::{Columns, Framing, Illustration, Measurement, Scene, caption, residual, write_extraction};
use crate::base::notice::Notice;
use crate::figure::{self, Layout, Missing};
use crate::files::atomic;
use crate::machine::Machine;
use crate::plot::{Figure, Plot};
use crate::project::Project;
use crate::project::{Pane, PartId};
use crate::report::{self, Subject};
use crate::{Control, Error, Result, formats};

/// A picture on the clipboard goes into a document or a message, which needs no higher resolution.
const CLIPBOARD_DPI: f64 = 200.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum What {
    Figure,
    Numbers,
    Extracted,
    Residual,
    Impacts,
    Report,
}

impl What {
    pub const ALL: [Self; 6] =
        [Self::Figure, Self::Numbers, Self::Extracted, Self::Residual, Self::Impacts, Self::Report];

    pub fn title(self) -> &'static str {
        match self {
            Self::Figure => "Figure",
            Self::Numbers => "Numbers",
            Self::Extracted => "Extracted signal",
            Self::Residual => "Residual",
            Self::Impacts => "List of impacts",
            Self::Report => "Report",
        }
    }

    /// The usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Figure => &["png", "svg", "pdf"],
            Self::Numbers | Self::Impacts => &["csv"],
            Self::Extracted | Self::Residual => &["csv", "wav", "mat", "npy"],
            Self::Report => &["pdf", "html"],
        }
    }

    /// What follows the recording's name in the suggested one.
    pub fn ending(self) -> String {
        let title = self.title().trim_start_matches("List of ");
        let word = title.split(' ').next().unwrap_or_default().to_lowercase();
        format!("-{word}.{}", self.extensions()[0])
    }
}

/// The choices of the export dialog.
#[derive(Clone, Debug, PartialEq)]
pub struct Export {
    pub what: What,
    /// One of the tab's plots; `None` is all of them, or for numbers the first.
    pub plot: Option<usize>,
    /// One part of the extracted signal; `None` is all faults together.
    pub part: Option<PartId>,
    pub typed: String,
    pub facts: ExportFacts,
}

impl Export {
    pub fn path(&self) -> PathBuf {
        typed_path(&self.typed)
    }
}

/// A settled extraction with all that it takes to draw it on another thread.
struct Snapshot {
    /// With the machine at the speed at which its lines are marked.
    project: Project,
    solved: Arc<Solved>,
    pinned: Option<Arc<Solved>>,
    reference: Option<(Arc<Option<Measured>>, f64)>,
    framing: Framing,
}

enum Plots {
    Extraction(Box<Snapshot>),
    Ready(Figure),
}

enum Material {
    Plots(Plots),
    Signals(Arc<Solved>),
    /// With the machine as it was described.
    Impacts(Arc<Solved>, Box<Machine>),
    Recording(Box<Case>),
    Folder(Arc<Timeline>, String),
}

impl Snapshot {
    fn scene(&self) -> Scene<'_> {
        let (machine, view) = (&self.project.machine, &self.project.view);
        let scene = Scene::of(&self.solved.request.input.measured, &self.solved.extracted, machine, view);
        Scene {
            pinned: self.pinned.as_ref().map(|pinned| &pinned.extracted),
            reference: self
                .reference
                .as_ref()
                .and_then(|(baseline, stretch)| Some((Option::as_ref(baseline)?, *stretch))),
            framing: self.framing,
            ..scene
        }
    }

    fn figure(&self, control: &Control) -> Result<Figure> {
        self.scene().figure(&self.project.recording.file_name(), &self.solved.request.input.loaded, control)
    }
}

/// A diagnosed recording. Without a snapshot, the report makes plots of its own.
struct Case {
    project: Project,
    channels: Arc<Channels>,
    found: Arc<Measurement>,
    snapshot: Option<Box<Snapshot>>,
}

impl Case {
    fn write_report(&self, path: &Path, control: &Control) -> Result<Option<Notice>> {
        let (project, mut measurement) = (&self.project, Measurement::clone(&self.found));
        let shown = measurement.most_urgent().0;
        measurement.channels[shown].add_extractions(&self.channels.each[shown].loaded, &control.part(0.0, 0.5))?;
        let illustrate = |snapshot: &Snapshot| {
            let settings = caption::of_settings(&snapshot.solved.extracted.extraction);
            let impacts = snapshot.solved.impacts(&project.machine, &control.silent())?.report_figures();
            snapshot.figure(&control.part(0.5, 0.6)).map(|figure| Illustration { figure, impacts, settings })
        };
        let tuned = self.snapshot.as_deref().map(illustrate).transpose()?;
        let subject = Subject { project, channels: &self.channels, measurement: &measurement, tuned: tuned.as_ref() };
        report::save(path, subject, &project.notes, &control.part(0.6, 1.0))
    }
}

impl Plots {
    fn figure(self, only: Option<usize>, control: &Control) -> Result<Figure> {
        let mut figure = match self {
            Self::Extraction(snapshot) => snapshot.figure(control)?,
            Self::Ready(figure) => figure,
        };
        if let Some(index) = only {
            figure.keep_only(index);
        }
        Ok(figure)
    }

    fn numbers(self, index: usize, control: &Control) -> Result<Plot> {
        match self {
            Self::Extraction(snapshot) => snapshot.scene().numbers(Pane::ALL[index % Pane::ALL.len()], control),
            Self::Ready(figure) => {
                figure.plots.get(index).cloned().ok_or_else(|| Error::input("that plot is gone; choose another"))
            }
        }
    }
}

impl Workbench {
    pub(super) fn ask_to_export(&mut self, what: What) {
        let recording = self.session.as_ref().map(|session| session.project.recording.path.as_path());
        let folder = self.route.as_ref().filter(|_| self.tab == Tab::Trend).map(|route| route.folder.as_path());
        // Some recordings have a date with dots for a name, and no extension.
        let stem = |path: &Path| {
            let has_extension = path.extension().is_some_and(|end| end.to_string_lossy().contains(char::is_alphabetic));
            if has_extension { path.file_stem() } else { path.file_name() }
                .map(|stem| stem.to_string_lossy().into_owned())
        };
        let name = folder.or(recording).and_then(stem).unwrap_or("salma".into()) + &what.ending();
        let typed = self.working_folder().join(name).to_string_lossy().into_owned();
        self.dialog = Some(Dialog::Export(Box::new(Export {
            what,
            plot: self.maximised_plot(),
            part: None,
            typed,
            facts: ExportFacts::default(),
        })));
    }

    fn snapshot(&self) -> Result<Box<Snapshot>> {
        let session = self.session.as_ref().ok_or_else(nothing_open)?;
        let solved = session.settled().cloned().ok_or_else(|| match session.obstacle() {
            Some(obstacle) => obstacle.after("there is no result: ").into(),
            None => Error::input("the extraction is still running; wait for it to finish"),
        })?;
        Ok(Box::new(Snapshot {
            project: Project { machine: session.machine.clone(), ..session.project.clone() },
            solved,
            pinned: session.pin.shown().cloned(),
            reference: session.reference().map(|(baseline, stretch)| (baseline.clone(), stretch)),
            framing: session.framing,
        }))
    }

    fn plots(&self) -> Result<Plots> {
        if self.tab == Tab::Extraction {
            return self.snapshot().map(Plots::Extraction);
        }
        let figure = tabs::figure(self).filter(|figure| !figure.plots.is_empty() && !tabs::is_stale(self));
        figure
            .map(Plots::Ready)
            .ok_or_else(|| Error::input("this tab has no finished plot; wait for it, or go to another"))
    }

    fn material(&self, what: What) -> Result<Material> {
        match (what, self.route.as_ref().filter(|_| self.tab == Tab::Trend)) {
            (What::Figure | What::Numbers, _) => self.plots().map(Material::Plots),
            (What::Extracted | What::Residual, _) => Ok(Material::Signals(self.snapshot()?.solved)),
            (What::Impacts, _) => {
                let machine = self.session.as_ref().ok_or_else(nothing_open)?.project.machine.clone();
                Ok(Material::Impacts(self.snapshot()?.solved, Box::new(machine)))
            }
            (What::Report, Some(route)) => {
                let timeline =
                    route.timeline.current().filter(|_| route.progress().is_none() && route.failure().is_none());
                let timeline =
                    timeline.ok_or_else(|| Error::input("the folder is not diagnosed yet; wait for it to finish"))?;
                Ok(Material::Folder(
                    timeline.clone(),
                    self.session.as_ref().map(|open| open.project.notes.clone()).unwrap_or_default(),
                ))
            }
            (What::Report, None) => {
                let session = self.session.as_ref().ok_or_else(nothing_open)?;
                let (channels, found) =
                    session.channels.current().zip(session.measurement.current()).ok_or_else(|| {
                        Error::input("there is no verdict yet; wait for it, or mend what the banner names")
                    })?;
                let snapshot = session.obstacle().is_none().then(|| self.snapshot()).transpose()?;
                let (project, channels, found) = (session.project.clone(), channels.clone(), found.clone());
                Ok(Material::Recording(Box::new(Case { project, channels, found, snapshot })))
            }
        }
    }

    /// Why there is nothing of this kind to export yet.
    pub(super) fn check_material(&self, what: What) -> Result<()> {
        self.material(what).map(drop)
    }

    /// Why the file cannot be written. This asks the disk.
    pub(super) fn check_export_path(&self, export: &Export) -> Result<()> {
        let path = export.path();
        figure::extension(&path, "file", export.what.extensions())?;
        let open = self.session.iter().flat_map(|session| session.file.iter().chain(session.project.files()));
        let listed = self
            .route
            .iter()
            .flat_map(|route| &route.listing.recordings)
            .filter(|other| other.file_name() == path.file_name());
        atomic::refuse_input(&path, open.chain(listed).chain(&self.memory.preferences.catalogue))?;
        if path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            return Err(Error::input("that folder does not exist; choose one that does"));
        }
        atomic::refuse_protected(&path).map_err(|source| Error::writing(&path, source))
    }

    pub(super) fn export(&mut self, export: Export) {
        let (path, layout) = (export.path(), self.memory.preferences.figure);
        let started = self.check_export_path(&export).and_then(|()| self.material(export.what)).map(|material| {
            let job = self.worker.start(move |control| {
                write(material, &export, &layout, control).map(|warning| Done::Wrote(path, warning))
            });
            self.tasks.push(("Exporting", job));
            self.dialog = None;
        });
        self.report(started);
    }

    pub(super) fn copy_figure(&mut self, only: Option<usize>) {
        let layout =
            Layout { dpi: self.memory.preferences.figure.dpi.min(CLIPBOARD_DPI), ..self.memory.preferences.figure };
        let started = self.plots().map(|plots| {
            let job = self.worker.start(move |control| {
                let mut missing = Missing::default();
                let (width, height, pixels) = figure::rgba(&plots.figure(only, control)?, &layout, &mut missing)?;
                let picture = ColorImage::from_rgba_premultiplied([width as usize, height as usize], &pixels);
                Ok(Done::Picture(picture, missing.warning()))
            });
            self.tasks.push(("Drawing the figure", job));
        });
        self.report(started);
    }
}

fn nothing_open() -> Error {
    Error::input("nothing is open; open a recording first")
}

fn write(material: Material, export: &Export, layout: &Layout, control: &Control) -> Result<Option<Notice>> {
    let path = &export.path();
    match material {
        Material::Plots(plots) if export.what == What::Numbers => {
            figure::save_csv(&plots.numbers(export.plot.unwrap_or(0), control)?, path).map(|()| None)
        }
        Material::Plots(plots) => figure::save(&plots.figure(export.plot, control)?, path, layout),
        Material::Signals(solved) => {
            let (measured, extraction) = (&solved.request.input.loaded.signal, &solved.extracted.extraction);
            match export.what {
                What::Residual => {
                    formats::write_signals(path, &[("residual", &residual(measured, &extraction.extracted))])
                }
                // A single fault's file has no residual beside it, since that is an export of its own.
                _ if export.part.is_none() && extraction.parts.len() == 1 => {
                    formats::write_signals(path, &[("extracted", &extraction.extracted)])
                }
                _ => write_extraction(path, measured, extraction, Columns::Usual.or_only(export.part)),
            }
            .map(|()| None)
        }
        Material::Impacts(solved, machine) => solved.impacts(&machine, control)?.write_table(path).map(|()| None),
        Material::Recording(case) => case.write_report(path, control),
        Material::Folder(timeline, notes) => report::save_batch(path, &timeline.trend, &notes, control),
    }
}
