//! Writes what `--html` and `--vcd` ask for.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;

use super::arguments::Reports;
use super::destination::{Claims, Destination, Folder};
use crate::api::Trace;
use crate::evidence::explain::explain;
use crate::evidence::replay::Behaviour;
use crate::model::System;
use crate::report::{FileReport, html, vcd};
use crate::study::Judgement;
use crate::verify::InternalError;

pub(super) struct Outputs {
    page: Option<Destination>,
    waves: Option<Folder>,
    claims: Claims,
}

impl Outputs {
    pub fn claim(reports: &Reports, mut claims: Claims) -> Result<Outputs> {
        // The folder comes first, since the page may be meant to go into it.
        let waves = reports.vcd.as_deref().map(Folder::create).transpose()?;
        let page = reports.html.as_deref().map(|path| claims.claim_file(path)).transpose()?;
        Ok(Outputs { page, waves, claims })
    }

    pub fn is_wanted(&self) -> bool {
        self.page.is_some() || self.waves.is_some()
    }

    /// A waveform is named after its property, and after its file and its expression where there
    /// are several.
    pub fn write(mut self, files: &[FileReport]) -> Result<()> {
        if let Some(page) = &self.page {
            page.write(&html::page(files)?)?;
        }
        let Some(folder) = &mut self.waves else { return Ok(()) };
        for (file, system) in files.iter().filter_map(|file| Some((file, file.system.as_ref()?))) {
            let stem = Path::new(&file.name).file_stem().unwrap_or_default().to_string_lossy();
            let prefix = if files.len() > 1 { format!("{stem}-") } else { String::new() };
            for (property, finding) in &file.answers {
                for found in Trace::all(system, *property, finding) {
                    let (behaviour, explanation) = found.replay()?;
                    let value = found.expression().filter(|_| finding.value_traces.len() > 1);
                    let suffix = value.map(|it| format!("-{it}")).unwrap_or_default();
                    let name = format!("{prefix}{}{suffix}", system.properties[*property].name);
                    let destination = self.claims.claim_file(&folder.choose_path(&name, "vcd"))?;
                    destination.write(&vcd::dump(&behaviour, &explanation))?;
                }
            }
        }
        Ok(())
    }

    /// A single trace is drawn and dumped even if it shows nothing.
    pub fn write_replay(mut self, system: &Arc<System>, judgement: &Judgement) -> Result<()> {
        let Judgement { runs, answers, untouched, .. } = judgement;
        if let ([run], true) = (&runs[..], self.is_wanted()) {
            let behaviour =
                Behaviour::replay(system, run).or_else(|_| Behaviour::replay_run(system, run));
            let behaviour = behaviour.map_err(|defect| InternalError(defect.to_string()))?;
            if let Some(page) = self.page.take() {
                let shown =
                    answers.iter().map(|(id, it)| (*id, it.witness.as_ref().map(|it| it.at)));
                let found: Vec<_> = shown.chain(untouched.iter().map(|&id| (id, None))).collect();
                page.write(&html::replay_page(&behaviour, &found))?;
            }
            if let (Some(folder), [], [first, ..]) = (&mut self.waves, &answers[..], &untouched[..])
            {
                let destination = self.claims.claim_file(&folder.choose_path("trace", "vcd"))?;
                destination
                    .write(&vcd::dump(&behaviour, &explain(&behaviour, *first, run.entry(0))))?;
            }
        }
        self.write(&[FileReport::new(system, answers.clone())])
    }
}
