//! A browser without scripts: it keeps a cookie, follows links and sends forms as their pages describe them.

use std::sync::{Arc, Mutex};

use super::Page;

#[derive(Clone)]
pub struct Browser {
    site: Arc<Mutex<String>>,
    cookie: Arc<Mutex<String>>,
    agent: ureq::Agent,
}

impl Browser {
    pub fn new(site: &str) -> Self {
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(None)
            .max_idle_connections(0);
        Self {
            site: Arc::new(Mutex::new(site.to_owned())),
            cookie: Arc::default(),
            agent: config.build().into(),
        }
    }

    /// Keeps the cookie, for a site that has restarted on another port.
    pub fn move_to(&self, site: &str) {
        *self.site.lock().unwrap() = site.to_owned();
    }

    pub fn cookie(&self) -> String {
        self.cookie.lock().unwrap().clone()
    }

    pub fn set_cookie(&self, cookie: &str) {
        *self.cookie.lock().unwrap() = cookie.to_owned();
    }

    /// One request, with no redirect followed. `None` if the connection fails.
    pub fn exchange(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Option<Page> {
        let url = format!("{}{path}", self.site.lock().unwrap());
        let mut request =
            ureq::http::Request::builder().method(method).uri(url).header("Cookie", self.cookie());
        for (name, value) in headers {
            request = request.header(*name, *value);
        }
        let mut response = self.agent.run(request.body(body).unwrap()).ok()?;
        if let Some(cookie) = response.headers().get("Set-Cookie") {
            self.set_cookie(cookie.to_str().unwrap().split(';').next().unwrap());
        }
        let bytes = response.body_mut().with_config().limit(1 << 30).read_to_vec().ok()?;
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let path = path.to_owned();
        Some(Page { browser: self.clone(), status, path, headers, bytes, expected: 200, is_diverted: false })
    }

    /// Asks for a file, and takes none of it until the answer is read or dropped.
    pub fn start_reading(&self, path: &str) -> ureq::http::Response<ureq::Body> {
        let url = format!("{}{path}", self.site.lock().unwrap());
        self.agent.get(url).header("Cookie", self.cookie()).call().unwrap()
    }

    pub fn get(&self, path: &str) -> Page {
        self.exchange("GET", path, &[], &[]).unwrap().followed()
    }

    /// A new API token of whoever is signed in.
    pub fn api_token(&self) -> String {
        let page = self.get("/account/token").complete(&[("name", "Tests"), ("current", super::PASSWORD)]);
        page.text().split(' ').find(|word| word.len() == 64).unwrap().to_owned()
    }

    /// A GET, or with a body a POST.
    pub fn api(&self, token: &str, path: &str, body: Option<serde_json::Value>) -> Page {
        let (method, body) = body.map_or(("GET", String::new()), |body| ("POST", body.to_string()));
        self.exchange(
            method,
            &format!("/api/v1{path}"),
            &[("Authorization", &format!("Bearer {token}"))],
            body.as_bytes(),
        )
        .unwrap()
    }

    pub fn sign_in(&self, email: &str, password: &str) -> Page {
        self.get("/sign-in").send("Sign in", &[("email", email), ("password", password)])
    }
}
