//! Chooses when a request's handler runs, and on which thread.

use std::time::{Duration, Instant};

use actix_web::web;

use super::{Incoming, handle, identify};
use crate::app::App;
use crate::app::accounts::{Presence, Token};
use crate::web::heavy::{self, Transfer};
use crate::web::limits::Limit;
use crate::web::map;
use crate::web::reply::Reply;
use crate::web::request::Caller;
use crate::web::routes::{Access, Route};
use crate::web::turns::Work;

/// A request for a file that a job is making is tried this often, and for less time than a proxy waits.
const TRY_AGAIN_AFTER: Duration = Duration::from_millis(500);
const LONGEST_HOLD: Duration = Duration::from_secs(240);

pub struct Handled {
    pub reply: Reply,
    pub rotated: Option<Token>,
    pub tile_host: Option<String>,
    /// Of the file that it sends.
    pub transfer: Option<Transfer>,
}

pub(super) async fn run(
    route: &'static Route,
    app: &web::Data<App>,
    mut incoming: Incoming,
) -> anyhow::Result<Handled> {
    let is_heavy = match &incoming.body {
        None if heavy::gives_a_file(route) => return fetch_file(route, app, incoming).await,
        None => false,
        Some(body) => body.is_heavy() || heavy::draws_a_pack(&incoming.parameters),
    };
    if calculates(route) && incoming.presence.is_none() {
        incoming.presence = Some(identified(route, app, &incoming.caller).await?);
    }
    in_turn(route, app.clone(), incoming, is_heavy).await
}

/// It can take seconds. What a visitor may calculate is quick, or has a queue of its own.
fn calculates(route: &Route) -> bool {
    route.limit == Some(Limit::Calculation) && route.access != Access::Public
}

pub(super) async fn identified(
    route: &'static Route,
    app: &web::Data<App>,
    caller: &Caller,
) -> anyhow::Result<Presence> {
    let (app, own) = (app.clone(), caller.clone());
    caller.allowance.limits.turns.take(Work::Identifying, move || identify(route, &app, &own)).await
}

/// Calls the handler on a thread for pages, or in its party's turn on one for heavy work.
async fn in_turn(
    route: &'static Route,
    app: web::Data<App>,
    mut incoming: Incoming,
    is_heavy: bool,
) -> anyhow::Result<Handled> {
    let limits = incoming.caller.allowance.limits.clone();
    let shows_a_form = route.writes && incoming.body.is_none();
    let writes = !route.stores_nothing && !shows_a_form;
    let Some(presence) = incoming.presence.as_ref().filter(|_| is_heavy) else {
        let kind = if writes { Work::Writing } else { Work::Reading };
        let place = match &incoming.presence {
            Some(Presence::SignedIn(account)) if calculates(route) => {
                Some(limits.turns.to_calculate(account.person.party()))
            }
            _ => None,
        };
        if let Some(place) = &place {
            place.reached().await;
        }
        let work = move || {
            let _place = place;
            handle_and_tile(route, &app, incoming)
        };
        return limits.turns.take(kind, work).await;
    };
    let party = match presence {
        Presence::SignedIn(account) => account.person.party(),
        _ => incoming.caller.allowance.client.to_string(),
    };
    let mut transfer = start_transfer(&incoming.caller, presence);
    let work = move || {
        incoming.over_limit |= incoming.body.is_none() && !transfer.has_room();
        let mut handled = handle_and_tile(route, &app, incoming)?;
        if let Some(file) = handled.reply.file() {
            // On a full disk it is sent from memory.
            if file.should_spill() {
                file.spill(&app.settings.data_dir).ok();
            }
            transfer.add(file.size());
            handled.transfer = Some(transfer);
        }
        Ok(handled)
    };
    let crew = if writes { &limits.crews.writing } else { &limits.crews.reading };
    crew.run(party, work).await
}

fn handle_and_tile(route: &Route, app: &App, incoming: Incoming) -> anyhow::Result<Handled> {
    let (reply, rotated) = handle(route, app, incoming)?;
    Ok(Handled { tile_host: map::tile_host(app, &reply), reply, rotated, transfer: None })
}

/// Waits, on no thread, while a job makes the file. Each try is authorised afresh.
async fn fetch_file(
    route: &'static Route,
    app: &web::Data<App>,
    mut asked: Incoming,
) -> anyhow::Result<Handled> {
    let started = Instant::now();
    loop {
        let incoming = Incoming {
            presence: Some(identified(route, app, &asked.caller).await?),
            path: asked.path.clone(),
            query: asked.query.clone(),
            parameters: asked.parameters.clone(),
            caller: asked.caller.clone(),
            body: None,
            over_limit: asked.over_limit,
        };
        let handled = in_turn(route, app.clone(), incoming, true).await?;
        if !matches!(handled.reply, Reply::NotYet) || started.elapsed() > LONGEST_HOLD {
            return Ok(handled);
        }
        asked.query = "waiting=yes".to_owned();
        actix_web::rt::time::sleep(TRY_AGAIN_AFTER).await;
    }
}

pub fn start_transfer(caller: &Caller, presence: &Presence) -> Transfer {
    caller.allowance.limits.transfers.start(match presence {
        Presence::SignedIn(account) => account.person.id.0.to_string(),
        _ => caller.allowance.client.to_string(),
    })
}
