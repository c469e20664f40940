//! Who is asking, and how often they may.

use std::net::{IpAddr, Ipv6Addr};
use std::sync::Arc;

use anyhow::Result;
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use ipnet::IpNet;

use super::heavy::{Crews, Transfers};
use super::turns::Turns;
use crate::app::database;
use crate::app::settings::Settings;

/// Idle addresses are forgotten once this many are held.
const TIDY_ABOVE: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    SignIn,
    Mail,
    Calculation,
    /// Of the map, with its layers.
    Tile,
    /// A siting map that is not yet in memory.
    Sweep,
    /// The exact assessment of a site on one.
    SiteCheck,
}

/// One caller's share, for a handler that learns only as it goes what a request will cost.
#[derive(Clone)]
pub struct Allowance {
    pub limits: Arc<Limits>,
    pub client: IpAddr,
}

impl Allowance {
    pub fn admit(&self, limit: Limit) -> bool {
        self.limits.admit(limit, self.client)
    }
}

pub struct Limits {
    pub turns: Turns,
    proxies: Vec<IpNet>,
    pub crews: Crews,
    pub transfers: Arc<Transfers>,
    limiters: [DefaultKeyedRateLimiter<IpAddr>; 6],
}

impl Limits {
    pub fn new(settings: &Settings) -> Result<Self> {
        let quotas = [
            Quota::per_minute(settings.sign_ins_per_minute),
            Quota::per_hour(settings.mail_requests_per_hour),
            Quota::per_minute(settings.calculations_per_minute),
            Quota::per_minute(settings.tiles_per_minute),
            Quota::per_minute(settings.siting_maps_per_minute),
            Quota::per_minute(settings.siting_checks_per_minute),
        ];
        Ok(Self {
            proxies: settings.proxies()?,
            limiters: quotas.map(RateLimiter::keyed),
            turns: Turns::new(database::waits(settings)),
            crews: Crews::start(),
            transfers: Transfers::new(settings.transfer_megabytes),
        })
    }

    /// The last address in the chain that is not one of our proxies. A client can forge only those before it.
    pub fn client(&self, peer: IpAddr, forwarded_for: &str) -> IpAddr {
        let mut hops = forwarded_for.rsplit(',').map(str::trim);
        let mut client = peer.to_canonical();
        while self.proxies.iter().any(|proxy| proxy.contains(&client)) {
            let parse = |hop: &str| {
                hop.parse().or_else(|_| hop.parse().map(|socket: std::net::SocketAddr| socket.ip())).ok()
            };
            match hops.next().and_then(parse) {
                Some(hop) => client = IpAddr::to_canonical(&hop),
                None => break,
            }
        }
        client
    }

    fn admit(&self, limit: Limit, client: IpAddr) -> bool {
        // One subscriber holds a whole /64.
        let key = match client {
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
            address => address,
        };
        let limiter = &self.limiters[limit as usize];
        if limiter.len() > TIDY_ABOVE {
            limiter.retain_recent();
        }
        limiter.check_key(&key).is_ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::settings::Sources;

    #[test]
    fn only_a_trusted_proxy_is_believed_and_only_for_its_own_hop() {
        let sources = Sources {
            flags: vec![("trusted_proxies", "127.0.0.1, 10.0.0.0/8".into())],
            ..Sources::default()
        };
        let limits = Limits::new(&Settings::load(&sources).unwrap()).unwrap();
        for (peer, header, client) in [
            ("192.0.2.1", "198.51.100.1", "192.0.2.1"),
            ("127.0.0.1", "198.51.100.1", "198.51.100.1"),
            ("::ffff:127.0.0.1", "203.0.113.9, 198.51.100.1:4000, 10.1.1.1", "198.51.100.1"),
            ("127.0.0.1", "198.51.100.1, nonsense", "127.0.0.1"),
            ("127.0.0.1", "", "127.0.0.1"),
        ] {
            assert_eq!(limits.client(peer.parse().unwrap(), header).to_string(), client);
        }
    }
}
