//! Everyone's authenticator app.

use std::collections::HashMap;
use std::sync::Mutex;

use totp_rs::{Builder, Secret};

use super::Page;

pub type Moment = chrono::DateTime<chrono::Utc>;

#[derive(Default)]
struct Device {
    secret: String,
    last_step: u64,
    recovery_codes: Vec<String>,
}

#[derive(Default)]
pub struct Authenticator(Mutex<HashMap<String, Device>>);

impl Authenticator {
    pub fn code_at(&self, who: &str, step: u64) -> String {
        let secret = Secret::try_from_base32(&self.0.lock().unwrap()[who].secret).unwrap();
        Builder::new().with_secret(secret).build_noncompliant().generate(step * 30).to_string()
    }

    pub fn secret(&self, who: &str) -> String {
        self.0.lock().unwrap()[who].secret.clone()
    }

    pub fn recovery_code(&self, who: &str) -> String {
        self.0.lock().unwrap().get_mut(who).unwrap().recovery_codes.pop().unwrap()
    }

    /// One that has not been used, or a recovery code if the clock has not moved enough for that.
    pub fn code(&self, who: &str, now: Moment) -> String {
        let present = now.timestamp() as u64 / 30;
        let step = (self.0.lock().unwrap()[who].last_step + 1).max(present - 1);
        if step > present + 1 {
            return self.recovery_code(who);
        }
        self.0.lock().unwrap().get_mut(who).unwrap().last_step = step;
        self.code_at(who, step)
    }

    /// Sets the second factor up or gives its code, if `page` asks for either.
    #[track_caller]
    pub fn pass(&self, who: &str, page: Page, now: Moment) -> Page {
        if page.path.starts_with("/sign-in/code") {
            return page.complete(&[("code", &self.code(who, now))]);
        }
        if !page.path.starts_with("/second-factor") {
            return page;
        }
        self.0
            .lock()
            .unwrap()
            .insert(who.to_owned(), Device { secret: page.value("secret"), ..Device::default() });
        let code = self.code(who, now);
        let asks_for_password =
            page.fill(&page.button(), &[]).values.iter().any(|(name, _)| name == "current");
        let fields = [("code", code.as_str()), ("current", super::PASSWORD)];
        let page =
            page.complete(&fields[..if asks_for_password { 2 } else { 1 }]).shows("Your recovery codes");
        let codes =
            page.text().split(' ').filter(|word| word.matches('-').count() == 5).map(str::to_owned).collect();
        self.0.lock().unwrap().get_mut(who).unwrap().recovery_codes = codes;
        page.click("I have saved them")
    }
}
