//! Chromium, driven through chromedriver on loopback.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

pub const TAB: &str = "\u{e004}";
pub const ENTER: &str = "\u{e007}";
const ELEMENT: &str = "element-6066-11e4-a52e-4f735466cecf";

pub struct Chromium {
    driver: Child,
    session: String,
    site: String,
    agent: ureq::Agent,
}

impl Chromium {
    pub fn start(site: &str, scripts: bool) -> Self {
        let mut driver = Command::new("chromedriver")
            .arg("--port=0")
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(driver.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
        let port = lines
            .find_map(|line| {
                Some(line.split_once("successfully on port ")?.1.trim_end_matches('.').to_owned())
            })
            .unwrap();
        let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
        let mut browser = Self {
            driver,
            session: format!("http://127.0.0.1:{port}/session"),
            site: site.to_owned(),
            agent,
        };

        let mut arguments = vec![
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--disable-background-networking",
            "--disable-component-update",
        ];
        arguments.push("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE 127.0.0.2");
        // Its sandbox will not start as root.
        let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout.trim_ascii() == b"0");
        arguments.extend(is_root.then_some("--no-sandbox"));
        let options = json!({ "args": arguments, "prefs": { "profile.managed_default_content_settings.javascript": if scripts { 1 } else { 2 } } });
        let opened = browser.send("", json!({ "capabilities": { "alwaysMatch": { "goog:chromeOptions": options, "timeouts": { "implicit": 60_000, "script": 120_000 } } } }));
        browser.session += &format!("/{}", opened["sessionId"].as_str().unwrap());
        browser.resize(1280);
        browser
    }

    #[track_caller]
    fn send(&self, path: &str, body: Value) -> Value {
        let mut reply = self.agent.post(format!("{}{path}", self.session)).send(body.to_string()).unwrap();
        let answer: Value = serde_json::from_str(&reply.body_mut().read_to_string().unwrap()).unwrap();
        assert_eq!(reply.status(), 200, "{path} {body:.200}: {}", answer["value"]["message"]);
        answer["value"].clone()
    }

    pub fn resize(&self, width: u32) {
        let metrics = json!({ "width": width, "height": 900, "deviceScaleFactor": 1, "mobile": false });
        self.devtools("Emulation.setDeviceMetricsOverride", metrics);
    }

    /// Takes over a session from the browser without scripts.
    pub fn adopt(&self, cookie: &str) {
        let (name, value) = cookie.split_once('=').unwrap();
        self.devtools("Network.setCookie", json!({ "name": name, "value": value, "url": self.site }));
    }

    pub fn open(&self, path: &str) -> &Self {
        self.send("/url", json!({ "url": format!("{}{path}", self.site) }));
        self
    }

    pub fn reload(&self) {
        self.send("/refresh", json!({}));
    }

    /// The driver's own scripts run even where the page's do not.
    pub fn evaluate(&self, script: &str) -> Value {
        self.send("/execute/sync", json!({ "script": script, "args": [] }))
    }

    /// Waits for it to appear.
    #[track_caller]
    pub fn find(&self, xpath: &str) -> String {
        self.send("/element", json!({ "using": "xpath", "value": xpath }))[ELEMENT]
            .as_str()
            .unwrap()
            .to_owned()
    }

    #[track_caller]
    pub fn shows(&self, text: &str) -> &Self {
        let content = "//main/*[not(self::nav or @class = 'terms' or @class = 'back')]";
        self.find(&format!("{content}[contains(normalize-space(), \"{text}\")]"));
        self
    }

    #[track_caller]
    pub fn click(&self, xpath: &str) -> &Self {
        self.send(&format!("/element/{}/click", self.find(xpath)), json!({}));
        self
    }

    /// A link, a button or an option, by its words.
    #[track_caller]
    pub fn press(&self, words: &str) -> &Self {
        self.click(&format!(
            "//*[self::a or self::button or self::label[@class='option']][normalize-space() = \"{words}\"]"
        ))
    }

    /// The field with this label. A date is set, since typing one depends on the locale.
    #[track_caller]
    pub fn fill(&self, label: &str, text: &str) -> &Self {
        let field = self.find(&format!("//*[@id = //label[normalize-space(text()) = \"{label}\"]/@for]"));
        let script = "const [field, text] = arguments; field.value = field.type == 'date' ? text : ''; return field.type";
        if self.send("/execute/sync", json!({ "script": script, "args": [{ ELEMENT: field }, text] }))
            != "date"
        {
            self.send(&format!("/element/{field}/value"), json!({ "text": text }));
        }
        self
    }

    pub fn fill_search(&self, text: &str) -> &Self {
        self.click("//input[@type = 'search']").type_keys(text)
    }

    /// A command of the DevTools protocol.
    pub fn devtools(&self, command: &str, parameters: Value) {
        self.send("/goog/cdp/execute", json!({ "cmd": command, "params": parameters }));
    }

    /// Presses each pointer at its first point in the window, and lifts it at its second.
    pub fn drag(&self, kind: &str, pointers: &[[[f64; 2]; 2]]) -> &Self {
        let to =
            |[x, y]: [f64; 2]| json!({ "type": "pointerMove", "x": x.round() as i64, "y": y.round() as i64 });
        let pointers = pointers.iter().enumerate().map(|(number, [start, end])| {
            let [down, up] = ["pointerDown", "pointerUp"].map(|step| json!({ "type": step, "button": 0 }));
            json!({
                "type": "pointer", "id": format!("{kind} {number}"), "parameters": { "pointerType": kind },
                "actions": [to(*start), down, to(*end), up],
            })
        });
        self.send("/actions", json!({ "actions": pointers.collect::<Value>() }));
        self
    }

    /// To whatever has the focus.
    pub fn type_keys(&self, keys: &str) -> &Self {
        let strokes = keys.chars().flat_map(|key| {
            ["keyDown", "keyUp"].map(|kind| json!({ "type": kind, "value": key.to_string() }))
        });
        self.send("/actions", json!({ "actions": [{ "type": "key", "id": "keyboard", "actions": strokes.collect::<Value>() }] }));
        self
    }

    /// Tabs until the focus is on the control with this name or these words.
    #[track_caller]
    pub fn tab_to(&self, wanted: &str) -> &Self {
        let focused = || {
            self.evaluate("const on = document.activeElement; return on.matches('a, button') ? on.textContent.trim() : on.name")
        };
        let reached = (0..80).any(|_| {
            self.type_keys(TAB);
            focused() == wanted
        });
        assert!(reached, "the keyboard cannot reach {wanted}");
        self
    }
}

impl Drop for Chromium {
    fn drop(&mut self) {
        self.agent.delete(&self.session).call().ok();
        self.driver.kill().unwrap();
        self.driver.wait().unwrap();
    }
}
