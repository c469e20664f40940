//! A running site: its socket, its service, its workers and its web server.

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;

use actix_web::dev::ServerHandle;
use anyhow::{Context, Result};

use crate::calendar::Clock;
use crate::jobs::Workers;
use crate::service::{Mode, Service};
use crate::settings::Settings;
use crate::web;

pub struct Site {
    pub service: Arc<Service>,
    pub address: SocketAddr,
    listener: TcpListener,
}

impl Site {
    /// Takes the address first, so that a second copy stops before it touches any data.
    pub fn open(settings: Settings, mode: Mode, clock: Clock) -> Result<Self> {
        let listener = TcpListener::bind(&settings.listen)
            .with_context(|| format!("cannot listen on {}", settings.listen))?;
        let address = listener.local_addr()?;
        let reachable = if address.ip().is_unspecified() {
            format!("localhost:{}", address.port())
        } else {
            address.to_string()
        };
        let service = Arc::new(Service::open(settings, mode, &format!("http://{reachable}"), clock)?);
        Ok(Self { service, address, listener })
    }

    /// Serves until a signal or the handle stops it, and then lets requests and jobs finish.
    pub fn run(self, started: impl FnOnce(ServerHandle)) -> Result<()> {
        let _workers = Workers::start(self.service.clone());
        actix_web::rt::System::new().block_on(async {
            let server = web::server(self.service, self.listener)?;
            started(server.handle());
            Ok(server.await?)
        })
    }
}
