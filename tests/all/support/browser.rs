//! A browser without scripts: it keeps a cookie, follows links and sends forms as their pages describe them.

use std::sync::{Arc, Mutex};

use scraper::{ElementRef, Html, Selector};

#[derive(Clone)]
pub struct Browser {
    site: Arc<Mutex<String>>,
    cookie: Arc<Mutex<String>>,
    agent: ureq::Agent,
}

#[derive(Clone)]
pub struct Page {
    browser: Browser,
    pub status: u16,
    /// With its query.
    pub path: String,
    pub headers: ureq::http::HeaderMap,
    pub bytes: Vec<u8>,
}

/// A form that is filled in and ready to be sent, as often as a test likes.
#[derive(Clone)]
pub struct Filled {
    browser: Browser,
    pub path: String,
    is_post: bool,
    multipart: bool,
    pub values: Vec<(String, String)>,
    files: Vec<(String, String, Vec<u8>)>,
}

fn select<'a>(within: ElementRef<'a>, selector: &str) -> Vec<ElementRef<'a>> {
    within.select(&Selector::parse(selector).unwrap()).collect()
}

fn squeeze(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn words(element: ElementRef) -> String {
    squeeze(&element.text().collect::<Vec<_>>().join(" "))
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
        Some(Page { browser: self.clone(), status, path: path.to_owned(), headers, bytes })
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

impl Page {
    pub fn followed(self) -> Page {
        if self.status == 303 { self.browser.get(self.header("Location")) } else { self }
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub fn source(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into_owned()
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.bytes).unwrap()
    }

    /// What a reader sees, of a page, a PDF or a zip.
    pub fn text(&self) -> String {
        if self.bytes.starts_with(b"PK") {
            let mut zip = zip::ZipArchive::new(std::io::Cursor::new(&self.bytes)).unwrap();
            let members = (0..zip.len()).map(|index| {
                let (mut member, mut bytes) = (zip.by_index(index).unwrap(), Vec::new());
                std::io::copy(&mut member, &mut bytes).unwrap();
                format!("{} {} ", member.name().unwrap(), Page { bytes, ..self.clone() }.text())
            });
            return members.collect();
        }
        if self.bytes.starts_with(b"%PDF") {
            let document = lopdf::Document::load_mem(&self.bytes).unwrap();
            return squeeze(
                &document.extract_text(&document.get_pages().into_keys().collect::<Vec<_>>()).unwrap(),
            );
        }
        words(Html::parse_document(&self.source()).root_element())
    }

    #[track_caller]
    pub fn shows(self, expected: &str) -> Self {
        assert!(
            self.text().contains(expected),
            "{} ({}) does not show “{expected}”:\n{}",
            self.path,
            self.status,
            self.text()
        );
        self
    }

    #[track_caller]
    pub fn lacks(self, unexpected: &str) -> Self {
        assert!(!self.text().contains(unexpected), "{} shows “{unexpected}”:\n{}", self.path, self.text());
        self
    }

    #[track_caller]
    pub fn with_status(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}: {}", self.path, self.text());
        self
    }

    /// Each link's words and address.
    pub fn links(&self) -> Vec<(String, String)> {
        let html = Html::parse_document(&self.source());
        select(html.root_element(), "a[href]")
            .into_iter()
            .map(|link| (words(link), link.attr("href").unwrap().to_owned()))
            .collect()
    }

    /// Follows the first link whose words start with `text`.
    #[track_caller]
    pub fn click(&self, text: &str) -> Page {
        match self.links().into_iter().find(|(words, _)| words.starts_with(text)) {
            Some((_, path)) => self.browser.get(&path),
            None => panic!("{} has no link “{text}”:\n{}", self.path, self.text()),
        }
    }

    /// The form that has this button, with `changes` typed into it.
    #[track_caller]
    pub fn fill(&self, button: &str, changes: &[(&str, &str)]) -> Filled {
        let html = Html::parse_document(&self.source());
        let with_button = select(html.root_element(), "form").into_iter().find_map(|form| {
            Some((form, select(form, "button").into_iter().find(|own| words(*own) == button)?))
        });
        let Some((form, pressed)) = with_button else {
            panic!("{} has no button “{button}”:\n{}", self.path, self.text())
        };
        let controls = select(form, "input, textarea, select");
        for (name, _) in changes {
            assert!(
                controls.iter().any(|control| control.attr("name") == Some(name)),
                "{} has no field {name}",
                self.path
            );
        }
        let mut values: Vec<(String, String)> =
            controls.into_iter().chain([pressed]).filter_map(value_of).collect();
        values.retain(|(name, _)| changes.iter().all(|(changed, _)| changed != name));
        values.extend(changes.iter().map(|(name, value)| (name.to_string(), value.to_string())));
        Filled {
            browser: self.browser.clone(),
            path: form.attr("action").unwrap_or(&self.path).to_owned(),
            is_post: form.attr("method") == Some("post"),
            multipart: form.attr("enctype").is_some(),
            values,
            files: Vec::new(),
        }
    }

    #[track_caller]
    pub fn send(&self, button: &str, changes: &[(&str, &str)]) -> Page {
        self.fill(button, changes).send()
    }

    /// What a field would send as the page stands.
    pub fn value(&self, name: &str) -> String {
        let html = Html::parse_document(&self.source());
        let controls = select(html.root_element(), &format!("main [name={name}]"));
        controls.into_iter().find_map(value_of).map(|(_, value)| value).unwrap_or_default()
    }

    /// The words on the page's main button.
    #[track_caller]
    pub fn button(&self) -> String {
        let html = Html::parse_document(&self.source());
        let button = select(html.root_element(), "main button").into_iter().next();
        words(button.unwrap_or_else(|| panic!("{} has no form:\n{}", self.path, self.text())))
    }

    /// Sends the page's form, and confirms it if the answers are shown back.
    #[track_caller]
    pub fn complete(&self, changes: &[(&str, &str)]) -> Page {
        self.send(&self.button(), changes).confirmed()
    }

    #[track_caller]
    pub fn confirmed(self) -> Page {
        if self.source().contains(r#"value="confirm""#) { self.send(&self.button(), &[]) } else { self }
    }
}

fn value_of(control: ElementRef) -> Option<(String, String)> {
    let value = match (control.value().name(), control.attr("type")) {
        ("textarea", _) => control.text().collect(),
        ("select", _) => {
            let options = select(control, "option");
            options
                .iter()
                .find(|option| option.attr("selected").is_some())
                .or(options.first())?
                .attr("value")?
                .to_owned()
        }
        (_, Some("file")) => return None,
        (_, Some("checkbox" | "radio")) => control.attr("checked").and(control.attr("value"))?.to_owned(),
        _ => control.attr("value").unwrap_or_default().to_owned(),
    };
    Some((control.attr("name")?.to_owned(), value))
}

impl Filled {
    pub fn attach(mut self, field: &str, name: &str, content: impl Into<Vec<u8>>) -> Self {
        assert!(self.multipart, "the form cannot carry files");
        self.files.push((field.to_owned(), name.to_owned(), content.into()));
        self
    }

    pub fn send(&self) -> Page {
        self.exchange().unwrap().followed()
    }

    pub fn exchange(&self) -> Option<Page> {
        let encoded = form_urlencoded::Serializer::new(String::new()).extend_pairs(&self.values).finish();
        if !self.is_post {
            return self.browser.exchange(
                "GET",
                &format!("{}?{encoded}", self.path.split('?').next().unwrap()),
                &[],
                &[],
            );
        }
        if !self.multipart {
            return self.browser.exchange(
                "POST",
                &self.path,
                &[("Content-Type", "application/x-www-form-urlencoded")],
                encoded.as_bytes(),
            );
        }
        let mut body = Vec::new();
        let texts = self.values.iter().map(|(name, value)| (format!("name=\"{name}\""), value.as_bytes()));
        let files = self
            .files
            .iter()
            .map(|(field, name, content)| (format!("name=\"{field}\"; filename=\"{name}\""), &content[..]));
        for (disposition, content) in texts.chain(files) {
            body.extend(
                format!("--test-boundary\r\nContent-Disposition: form-data; {disposition}\r\n\r\n").bytes(),
            );
            body.extend(content.iter().chain(b"\r\n"));
        }
        body.extend(b"--test-boundary--\r\n");
        self.browser.exchange(
            "POST",
            &self.path,
            &[("Content-Type", "multipart/form-data; boundary=test-boundary")],
            &body,
        )
    }
}
