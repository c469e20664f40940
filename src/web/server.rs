//! A running site: its socket, its app, its workers and its web server.

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;

use actix_web::dev::{self, ServerHandle};
use actix_web::middleware::{Compress, DefaultHeaders};
use actix_web::{HttpServer, web};
use anyhow::{Context, Result};

use super::routes::{self, ROUTES};
use super::{dispatch, limits, response};
use crate::app::jobs::Supervisor;
use crate::app::settings::Settings;
use crate::app::{App, Mode, folder, secrets};
use crate::common::calendar::Clock;

/// How long requests are given to finish, after a signal. The examples for nginx and systemd allow for it.
const STOPPING_SECONDS: u64 = 300;

pub struct Server {
    pub app: Arc<App>,
    pub address: SocketAddr,
    listener: TcpListener,
}

impl Server {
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
        let app = Arc::new(App::open(settings, mode, &format!("http://{reachable}"), clock)?);
        folder::note_how_it_is_served(&app.settings);
        secrets::prepare(&app)?;
        Ok(Self { app, address, listener })
    }

    /// Serves until a signal or the handle stops it, and then lets requests and jobs finish.
    pub fn run(self, started: impl FnOnce(ServerHandle)) -> Result<()> {
        let _workers = Supervisor::start(self.app.clone());
        actix_web::rt::System::new().block_on(async {
            let server = http_server(self.app, self.listener)?;
            started(server.handle());
            Ok(server.await?)
        })
    }
}

fn http_server(app: Arc<App>, listener: TcpListener) -> Result<dev::Server> {
    let limits = web::Data::new(limits::Limits::new(&app.settings)?);
    let app = web::Data::from(app);
    let server = HttpServer::new(move || {
        let headers = DefaultHeaders::new()
            .add(("Content-Security-Policy", response::content_policy(None)))
            .add(("X-Content-Type-Options", "nosniff"))
            // A page's address can hold a link's token, and proxies log the referrer.
            .add(("Referrer-Policy", "strict-origin"))
            .add(("Cache-Control", "no-store"));
        let mut site = actix_web::App::new()
            .app_data(app.clone())
            .app_data(limits.clone())
            .wrap(headers)
            .wrap(Compress::default());
        for route in ROUTES {
            site = site.route(
                route.path,
                web::to(move |app, limits, http, payload| dispatch::serve(route, app, limits, http, payload)),
            );
        }
        site.default_service(web::to(|app, limits, http, payload| {
            dispatch::serve(&routes::UNKNOWN, app, limits, http, payload)
        }))
    });
    // `Turns` limits the threads at work. The rest stand in for any that a silent database has left stuck.
    Ok(server.worker_max_blocking_threads(512).shutdown_timeout(STOPPING_SECONDS).listen(listener)?.run())
}
