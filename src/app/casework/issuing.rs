//! Draws a case's documents. An issued one is stored as issued, and never drawn again.

use anyhow::{Context, Result};

use super::{automatic, files};
use crate::app::accounts::random_code;
use crate::app::{App, Mode};
use crate::engine::assessment::Plots;
use crate::intake::attachment::PDF;
use crate::output::documents;
use crate::output::text::case::pack;
use crate::output::text::case::papers::{Dossier, paper};
use crate::store::checksum;
use crate::workflow::StoredFile;
use crate::workflow::case::{Case, Document, DocumentKind, Event};

const MOST_TRANSMITTERS_IN_A_SMALL_ONE: usize = 25;
/// Of the PDFs that a pack appends.
const MOST_BYTES_IN_A_SMALL_ONE: usize = 10_000_000;

/// The one thread that draws large documents, so that their memory is spent once however many are wanted.
pub struct Press(rayon::ThreadPool);

impl Press {
    pub fn new() -> Result<Self> {
        Ok(Self(rayon::ThreadPoolBuilder::new().num_threads(1).build()?))
    }
}

/// The PDFs, for the caller to store with the case.
pub(super) struct Issued(pub Vec<Vec<u8>>);

/// A revision's number and its plots, which are not yet in the store because they arrive in the same transaction.
type Unstored<'a> = Option<(usize, &'a [Plots])>;

/// Adds each document to the case's timeline. They are of the current revision, unless `plots` names another.
pub(super) fn issue(app: &App, case: &mut Case, kinds: &[DocumentKind], plots: Unstored) -> Result<Issued> {
    let revision = plots.map_or(case.revisions.len(), |(number, _)| number);
    let mut issued = Vec::new();
    for &kind in kinds {
        let code = random_code(3)?;
        let content = draw(app, case, kind, plots, Some(&code))?;
        let earlier = case
            .documents
            .iter()
            .filter(|issued| (issued.what.kind, issued.what.revision) == (kind, revision));
        let ordinal = match earlier.count() {
            0 => String::new(),
            count => format!("-{}", count + 1),
        };
        let file = StoredFile {
            name: format!("{}-r{revision}-{}{ordinal}.pdf", case.reference, kind.slug()),
            media_type: PDF.to_owned(),
            size: content.len(),
            checksum: checksum(&content),
        };
        case.apply(automatic(app, Event::Issued(Document { kind, revision, code, file })));
        issued.push(content);
    }
    Ok(Issued(issued))
}

pub(super) fn draft(app: &App, case: &Case, kind: DocumentKind) -> Result<Vec<u8>> {
    draw(app, case, kind, None, None)
}

fn appended(case: &Case, kind: DocumentKind) -> Vec<&StoredFile> {
    let files = if kind == DocumentKind::SubmissionPack { pack::attachments(case) } else { Vec::new() };
    files.into_iter().filter(|file| file.media_type == PDF).collect()
}

pub(super) fn is_large(case: &Case, kind: DocumentKind) -> bool {
    let has_plots = matches!(kind, DocumentKind::AssessmentReport | DocumentKind::SubmissionPack);
    let transmitters = case.current().map_or(0, |revision| revision.proposed().len());
    (has_plots && transmitters > MOST_TRANSMITTERS_IN_A_SMALL_ONE)
        || appended(case, kind).iter().map(|file| file.size).sum::<usize>() > MOST_BYTES_IN_A_SMALL_ONE
}

/// A document with no `code` is a draft.
fn draw(
    app: &App,
    case: &Case,
    kind: DocumentKind,
    unstored: Unstored,
    code: Option<&str>,
) -> Result<Vec<u8>> {
    let work = || draw_here(app, case, kind, unstored, code);
    if is_large(case, kind) { app.press.0.install(work) } else { work() }
}

fn draw_here(
    app: &App,
    case: &Case,
    kind: DocumentKind,
    unstored: Unstored,
    code: Option<&str>,
) -> Result<Vec<u8>> {
    let revision =
        unstored.map_or(case.current(), |(number, _)| case.revision(number)).context("no revision")?;
    let assessed = revision.assessed().context("the revision is not assessed")?;
    let plots = match (unstored, kind) {
        (Some((_, plots)), _) => plots.to_vec(),
        (None, DocumentKind::AssessmentReport | DocumentKind::SubmissionPack) => (0..assessed.plots.len())
            .map(|index| files::plots(app, assessed, index))
            .collect::<Result<_>>()?,
        (None, _) => Vec::new(),
    };
    let mut attached = Vec::new();
    let mut room = documents::Room::default();
    for file in appended(case, kind) {
        if let Err(cause) = room.could_hold(file.size) {
            attached.push((file.clone(), Err(cause)));
            continue;
        }
        let content = app.store.db()?.file(&file.checksum)?;
        // An attachment can never be removed, so one that cannot be drawn is only listed.
        attached.push((file.clone(), room.admit(&content).map(|()| content)));
    }
    let marks = [("Draft", code.is_none()), ("Demonstration data", app.mode == Mode::Demonstration)];
    let marks = marks.into_iter().filter_map(|(mark, applies)| applies.then_some(mark)).collect();
    let check = code.map(|code| format!("{code}. Check this file at {}/verify", app.base_url));
    let searches = app.store.db()?.searches(&case.reference, revision.number, assessed.plots.len())?;
    let terrain = app.relief();
    let date = app.clock.now();
    documents::render(&paper(
        kind,
        Dossier {
            case,
            revision,
            assessed,
            plots,
            searches,
            terrain: terrain.as_deref(),
            attached,
            date,
            marks,
            check,
        },
    ))
}
