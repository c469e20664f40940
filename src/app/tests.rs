//! The routes check roles too, so only a direct call shows that a query checks for itself.

use strum::IntoEnumIterator;

use super::settings::Sources;
use super::*;
use crate::workflow::UserId;

pub fn real_site(folder: &std::path::Path) -> App {
    let flags = vec![("data_dir", folder.to_string_lossy().into_owned())];
    App::for_command(Settings::load(&Sources { flags, ..Sources::default() }).unwrap()).unwrap()
}

#[test]
fn a_query_refuses_the_roles_that_it_is_not_for() {
    let folder = tempfile::tempdir().unwrap();
    let app = &real_site(folder.path());
    let refused = |outcome: Option<Failure>| matches!(outcome, Some(Failure::Refused(Refusal::NotYours)));
    for role in Role::iter() {
        let person =
            &Person { id: UserId(1), name: "Someone".to_owned(), role, organisation: None, proxy: None };
        for outcome in [
            operations::jobs(app, person).err(),
            operations::retry_jobs(app, person, None).err(),
            secrets::state(app, person).err(),
            operations::vacant_roles(app, person).err(),
            operations::terrain_download(app, person).err(),
            accounts::search(app, person, "", Window::ALL).err(),
            accounts::view_account(app, person, UserId(1)).err(),
        ] {
            assert_eq!(refused(outcome), role != Role::Administrator, "{role:?}");
        }
        assert_eq!(refused(casework::station_lists(app, person).err()), role != Role::Mro);
        assert_eq!(refused(casework::remove_station_list(app, person, "Any").err()), role != Role::Mro);
        let year = crate::workflow::report::Span::Year.around(app.today().date);
        let is_staff = matches!(role, Role::Mro | Role::Officer | Role::Manager);
        assert_eq!(refused(casework::report(app, person, year).err()), !is_staff);
        assert_eq!(refused(casework::remove_station(app, person, "Any").err()), role != Role::Mro);
        assert_eq!(refused(accounts::access_log(app, person, Window::ALL).err()), role == Role::Applicant);
    }
}

#[test]
fn a_real_site_takes_no_sample_accounts() {
    let folder = tempfile::tempdir().unwrap();
    let app = real_site(folder.path());
    assert_eq!(samples::add_accounts(&app).unwrap_err().to_string(), "only a demonstration has samples");
    assert_eq!(app.store.db().unwrap().counter("users").unwrap(), 0);
}
