//! Filling in a page's form, and sending it as a browser would.

use scraper::ElementRef;

use super::reading::{select, words};
use super::{Browser, Page};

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

impl Page {
    /// The form that has this button, with `changes` typed into it.
    #[track_caller]
    pub fn fill(&self, button: &str, changes: &[(&str, &str)]) -> Filled {
        let html = self.html();
        let with_button = select(html.root_element(), "form").into_iter().find_map(|form| {
            Some((form, select(form, "button").into_iter().find(|own| words(*own) == button)?))
        });
        let Some((form, pressed)) = with_button else {
            panic!("{} has no button “{button}”:\n{}", self.path, self.summary())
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
            path: form.attr("action").unwrap_or(&self.path).split('#').next().unwrap().to_owned(),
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
    #[track_caller]
    pub fn value(&self, name: &str) -> String {
        let html = self.html();
        let controls = select(html.root_element(), &format!("main [name={name}]"));
        assert!(!controls.is_empty(), "{} has no field {name}:\n{}", self.path, self.summary());
        controls.into_iter().find_map(value_of).map(|(_, value)| value).unwrap_or_default()
    }

    /// The words on the page's main button.
    #[track_caller]
    pub fn button(&self) -> String {
        let html = self.html();
        let button = select(html.root_element(), "main button").into_iter().next();
        words(button.unwrap_or_else(|| panic!("{} has no form:\n{}", self.path, self.summary())))
    }

    /// Sends the page's form, and confirms it if the answers are shown back.
    #[track_caller]
    pub fn complete(&self, changes: &[(&str, &str)]) -> Page {
        self.send(&self.button(), changes).confirmed()
    }

    #[track_caller]
    pub fn confirmed(self) -> Page {
        let asks = !select(self.html().root_element(), "[value=confirm]").is_empty();
        if asks { self.send(&self.button(), &[]) } else { self }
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
