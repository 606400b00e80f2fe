//! Planners compared over seeds.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::{Duration, SystemTime};

use super::monitor::RunMonitor;
use super::{problems, table};
use crate::api::facade::LoadedArm;
use crate::cli::args::{BenchArgs, PlanningArgs};
use crate::cli::arm::ArmRun;
use crate::cli::output::{print, print_json};
use crate::cli::report::{write_file, write_report};
use crate::cli::task::LoadedScenario;
use crate::cli::values::PlannerChoice;
use crate::failure::{Failure, Result};
use crate::formats::{Experiment, PlanResult, Run, ompl_log, progress_csv, runs_csv};
use crate::report::comparison_report;
use crate::search::{Budget, Journal};

/// The number of seeds for a scenario. A folder of problems has enough variety, so each problem gets one seed.
const DEFAULT_SEEDS: u64 = 25;

pub fn run(args: &BenchArgs) -> Result<u8> {
    args.files().try_for_each(check_writable)?;
    let mut comparison = Comparison::new(args)?;
    match &args.problems {
        Some(folder) => comparison.on_problems(folder)?,
        None => comparison.on_task()?,
    }
    comparison.finish()
}

/// A long comparison should not end by finding that it cannot be saved.
fn check_writable(path: &Path) -> Result<()> {
    let is_new = path.symlink_metadata().is_err();
    let opened = std::fs::OpenOptions::new().append(true).create(true).open(path);
    let tidied = opened.and_then(|_| if is_new { std::fs::remove_file(path) } else { Ok(()) });
    tidied.map_err(|error| Failure::bad_input(format!("cannot write {path:?}: {error}")))
}

struct Comparison<'a> {
    args: &'a BenchArgs,
    /// `None` leaves the choice to the scenario or request.
    planners: Vec<Option<&'a PlannerChoice>>,
    began: SystemTime,
    runs: Vec<Run>,
    monitor: RunMonitor,
    has_bad_input: bool,
}

impl<'a> Comparison<'a> {
    fn new(args: &'a BenchArgs) -> Result<Self> {
        let mut seen = BTreeSet::new();
        for choice in &args.planners {
            args.options.with_choice(Some(choice)).tuned(choice.planner)?;
            if !seen.insert(&choice.text) {
                return Err(Failure::bad_input(format!("--planner {} is given twice", choice.text)));
            }
        }
        let planners = if args.planners.is_empty() { vec![None] } else { args.planners.iter().map(Some).collect() };
        let began = SystemTime::now();
        Ok(Self {
            args,
            planners,
            began,
            runs: Vec::new(),
            monitor: RunMonitor::begin(args.options.json),
            has_bad_input: false,
        })
    }

    fn on_task(&mut self) -> Result<()> {
        let mut warnings = Vec::new();
        let task = LoadedScenario::load(&self.args.task, &mut warnings)?;
        self.monitor.warn(&warnings);
        if task.is_line() {
            return Err(Failure::bad_input("a line needs no planner, so there is nothing to compare"));
        }
        let seeds = self.expect_runs(1, DEFAULT_SEEDS);
        self.compare(seeds, 1 + task.additions(), |options| match task.solve(options, None)? {
            result if result.is_bad_input => Err(Failure::bad_input(result.message)),
            result => Ok(result),
        })
    }

    /// A problem that is bad input stops no other.
    fn on_problems(&mut self, folder: &Path) -> Result<()> {
        let problems = problems::find(folder)?;
        let mut warnings = Vec::new();
        let arm = LoadedArm::from_files(&self.args.task.robot.files().unwrap_or_default(), 0.0, &mut warnings)?;
        self.monitor.warn(&warnings);
        let seeds = self.expect_runs(problems.len(), 1);
        let watch = self.monitor.watch;
        for problem in problems.iter().take_while(|_| !watch.is_interrupted()) {
            let files = problem.read(folder);
            self.compare(seeds, 1, |options| {
                let result = match &files {
                    Ok((scene, request)) => ArmRun { arm: &arm, scene, request }.solve(&[], options, None),
                    Err(failure) => failure.clone().into(),
                };
                Ok(PlanResult { problem: Some(problem.name()), ..result })
            })?;
        }
        Ok(())
    }

    /// Returns how many seeds each planner gets on each task.
    fn expect_runs(&self, tasks: usize, default_seeds: u64) -> u64 {
        let seeds = self.args.seeds.unwrap_or(default_seeds);
        self.monitor.expect(seeds.saturating_mul((tasks * self.planners.len()) as u64));
        seeds
    }

    /// Runs each planner with each seed. `stages` counts the first plan and the replans of one run.
    ///
    /// The planners take turns at each seed, so that a change in the machine's load affects all alike.
    fn compare(
        &mut self,
        seeds: u64,
        stages: usize,
        solve: impl Fn(&PlanningArgs) -> Result<PlanResult>,
    ) -> Result<()> {
        let shared = &self.args.options;
        let journal = Journal::default();
        for seed in (0..seeds).map(|offset| shared.seed.wrapping_add(offset)) {
            for choice in self.planners.clone() {
                let watch = Some(self.monitor.watch);
                let options =
                    PlanningArgs { seed, journal: Some(journal.clone()), watch, ..shared.with_choice(choice) };
                let Some(result) = self.monitor.run(|| solve(&options)).transpose()? else { return Ok(()) };
                self.monitor.warn(&result.warnings);
                if result.is_bad_input {
                    self.monitor.print_once(result.problem.as_deref().unwrap_or_default(), &result.headline());
                    self.has_bad_input = true;
                }
                let planner = choice.map_or(result.planner.unwrap_or("auto"), |choice| &choice.text);
                let searches = journal.take();
                let runs: Vec<_> =
                    (0..stages).map(|stage| Run::new(&result, &searches, planner, seed, stage)).collect();
                if shared.json {
                    runs.iter().try_for_each(print_json)?;
                }
                self.runs.extend(runs);
            }
        }
        Ok(())
    }

    /// Prints and writes the results. Runs that failed are results too, so the status is 1 only if all did.
    fn finish(self) -> Result<u8> {
        let args = self.args;
        let runs = &self.runs[..];
        let experiment = self.experiment();
        if !self.monitor.end() {
            return Ok(1);
        }
        if !args.options.json {
            print(&table::tables(runs, !args.options.improve.is_zero()))?;
        }
        write_file(args.csv.as_deref(), || Ok(runs_csv(runs)))?;
        write_file(args.progress.as_deref(), || Ok(progress_csv(runs)))?;
        write_file(args.log.as_deref(), || Ok(ompl_log(&experiment, runs)))?;
        write_report(args.report.as_deref(), |format| comparison_report(&experiment.name, runs, format))?;
        Ok(if self.has_bad_input { 2 } else { u8::from(!runs.iter().any(Run::is_solved)) })
    }

    fn experiment(&self) -> Experiment {
        let BenchArgs { problems, task, options, .. } = self.args;
        let file =
            [problems, &task.scenario, &task.scene, &task.vehicle.map, &task.robot.urdf].into_iter().flatten().next();
        let improve = if options.improve == Budget::REST { Duration::ZERO } else { options.improve };
        let words: Vec<_> = std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
        Experiment {
            name: file.and_then(|file| file.file_stem()).unwrap_or_default().to_string_lossy().into(),
            command: words.join(" "),
            host: std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_default().trim().into(),
            began: self.began,
            time_limit: options.time.map(|time| time.saturating_add(improve)),
            took: self.began.elapsed().unwrap_or(Duration::ZERO),
        }
    }
}
