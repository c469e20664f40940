//! Figures for Prometheus.

use std::sync::LazyLock;
use std::time::Duration;

use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use subtle::ConstantTimeEq;

use super::reply::Reply;
use super::request::Request;
use crate::app::{AppResult, Failure, mail, operations};

type Labels = [(&'static str, String); 2];

static REQUESTS: LazyLock<Family<Labels, Histogram>> =
    LazyLock::new(|| Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.003125, 2.0, 12))));

pub fn record(route: &str, status: u16, took: Duration) {
    REQUESTS
        .get_or_create(&[("route", route.to_owned()), ("status", status.to_string())])
        .observe(took.as_secs_f64());
}

pub fn metrics(request: &Request) -> AppResult<Reply> {
    let allowed = match request.app.settings.metrics_token.as_str() {
        "" => request.caller.is_local,
        token => token.as_bytes().ct_eq(request.caller.bearer.as_bytes()).into(),
    };
    if !allowed {
        return Err(Failure::NotFound);
    }
    let jobs = Family::<Labels, Gauge>::default();
    let workload = operations::workload(request.app)?;
    for lane in &workload.lanes {
        for (state, count) in [("waiting", lane.waiting), ("failed", lane.failed)] {
            jobs.get_or_create(&[("lane", lane.name.to_owned()), ("state", state.to_owned())]).set(count);
        }
    }
    let entries: Gauge = Gauge::default();
    entries.set(workload.timeline_entries);
    let mut registry = Registry::with_prefix("quietzone");
    registry.register("request_seconds", "Time to answer a request", REQUESTS.clone());
    registry.register("jobs", "Jobs in the queue", jobs);
    registry.register("timeline_entries", "Entries on the hash chain", entries);
    let mail = mail::status(request.app)?;
    let outage_since = mail.outage.map(|outage| outage.since.timestamp());
    for (name, help, value) in [
        ("mail_up", "0 while a fault of the site's holds up mail", outage_since.is_none().into()),
        ("mail_fault_since_seconds", "When that fault began, or 0", outage_since.unwrap_or(0)),
        (
            "mail_last_sent_seconds",
            "When a letter last went, or 0",
            mail.sent_at.map_or(0, |at| at.timestamp()),
        ),
        ("mail_late", "Letters that have been put off, or due for over a minute", mail.late),
    ] {
        registry.register(name, help, ConstGauge::<i64>::new(value));
    }
    let mut content = String::new();
    prometheus_client::encoding::text::encode(&mut content, &registry).map_err(anyhow::Error::from)?;
    Ok(Reply::text("application/openmetrics-text; version=1.0.0; charset=utf-8", content))
}
