//! The checkpoint file and its lock.

use std::fs;
use std::path::Path;
use std::time::Duration;

use ardfds_store::{Checkpoint, Error, Log, Opening, Role};

#[test]
fn the_lock_holds_from_before_the_first_save_until_the_end() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("c");
    let mut checkpoint = Checkpoint::create(&path).unwrap();
    for count in 0..3 {
        assert!(matches!(Checkpoint::create(&path), Err(Error::InUse(Role::Checkpoint, _))));
        assert_eq!(checkpoint.is_saved(), count > 0);
        checkpoint.save(&count).unwrap();
        assert_eq!((checkpoint.read::<i32>().unwrap(), checkpoint.is_due()), (count, false));
    }
    checkpoint.prepare().unwrap();
    drop(checkpoint);
    assert_eq!(Checkpoint::open(&path).unwrap().read::<i32>().unwrap(), 2);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_failed_save_leaves_the_last_one() {
    let folder = tempfile::tempdir().unwrap();
    let (path, obstacle) = (folder.path().join("c"), folder.path().join("c.partial"));
    let mut checkpoint = Checkpoint::create(&path).unwrap();
    checkpoint.save(&1).unwrap();
    fs::create_dir(&obstacle).unwrap();
    assert!(matches!(checkpoint.save(&2), Err(Error::Write(..))));
    assert_eq!(checkpoint.read::<i32>().unwrap(), 1);
    fs::remove_dir(&obstacle).unwrap();
    fs::write(&obstacle, "ARDFDSCK, and what else a kill in mid-save has left").unwrap();
    checkpoint.save(&3).unwrap();
    assert_eq!((checkpoint.read::<i32>().unwrap(), obstacle.exists()), (3, false));
}

#[test]
fn other_files_are_told_apart() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("c");
    assert!(matches!(Checkpoint::open(&path), Err(Error::Read(..))));
    assert!(matches!(Checkpoint::create(folder.path()), Err(Error::NotOrdinary(_))));
    fs::write(&path, "").unwrap();
    assert!(!Checkpoint::create(&path).unwrap().is_saved());
    fs::write(&path, "my notes").unwrap();
    assert!(matches!(Checkpoint::open(&path).unwrap().read::<i32>(), Err(Error::Format(..))));
}

#[cfg(unix)]
#[test]
fn a_save_keeps_a_link_and_a_read_only_mode() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (path, link) = (folder.path().join("c"), folder.path().join("link"));
    Checkpoint::create(&path).unwrap().save(&1).unwrap();
    fs::set_permissions(&path, PermissionsExt::from_mode(0o400)).unwrap();
    symlink(&path, &link).unwrap();
    Checkpoint::open(&link).unwrap().save(&2).unwrap();
    assert_eq!(Checkpoint::open(&path).unwrap().read::<i32>().unwrap(), 2);
    assert!(link.is_symlink() && path.metadata().unwrap().permissions().mode() & 0o777 == 0o400);
}

#[test]
fn what_has_the_name_of_a_save_under_way_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let [path, notes, other] =
        ["c", "c.partial", "c.partial2"].map(|name| folder.path().join(name));
    fs::write(&notes, "my notes").unwrap();
    Checkpoint::create(&other).unwrap().save(&7).unwrap();
    drop(Checkpoint::create(&path).unwrap());
    let mut checkpoint = Checkpoint::create(&path).unwrap();
    for count in 0..2 {
        checkpoint.save(&count).unwrap();
        assert_eq!(checkpoint.read::<i32>().unwrap(), count);
    }
    assert_eq!(fs::read_to_string(&notes).unwrap(), "my notes");
    assert_eq!(Checkpoint::open(&other).unwrap().read::<i32>().unwrap(), 7);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
}

#[cfg(unix)]
#[test]
fn a_save_spares_what_has_taken_the_name_unless_that_is_a_copy() {
    let folder = tempfile::tempdir().unwrap();
    let (path, copy) = (folder.path().join("c"), folder.path().join("copy"));
    let mut first = Checkpoint::create(&path).unwrap();
    first.save(&1).unwrap();
    fs::copy(&path, &copy).and_then(|_| fs::rename(&copy, &path)).unwrap();
    first.save(&2).unwrap();

    fs::remove_file(&path).unwrap();
    Checkpoint::create(&path).unwrap().save(&7).unwrap();
    assert!(matches!(first.save(&3), Err(Error::Occupied(Role::Checkpoint, _))));
    assert_eq!(Checkpoint::open(&path).unwrap().read::<i32>().unwrap(), 7);
    fs::remove_file(&path).unwrap();
    first.save(&4).unwrap();
}

#[cfg(unix)]
#[test]
fn a_new_checkpoint_goes_where_links_lead() {
    use std::os::unix::fs::symlink;
    let folder = tempfile::tempdir().unwrap();
    let at = |name| folder.path().join(name);
    fs::create_dir(at("scratch")).unwrap();
    let links = [("c", "scratch/next"), ("scratch/next", "../scratch/end"), ("circle", "circle")];
    for (link, target) in links.into_iter().chain([("scratch/end.partial", "empty")]) {
        symlink(target, at(link)).unwrap();
    }
    Checkpoint::create(&at("c")).unwrap().save(&1).unwrap();
    assert!(matches!(Checkpoint::create(&at("circle")), Err(Error::NotOrdinary(_))));
    assert!(links.iter().all(|(link, _)| at(link).is_symlink()) && !at("scratch/end").is_symlink());
    assert_eq!(Checkpoint::open(&at("scratch/end")).unwrap().read::<i32>().unwrap(), 1);
}

#[test]
fn a_lock_that_is_about_to_end_is_waited_for() {
    let folder = tempfile::tempdir().unwrap();
    let (path, log) = (folder.path().join("c"), folder.path().join("l"));
    Checkpoint::create(&path).unwrap().save(&1).unwrap();
    // As a process does that has been killed, and is not yet gone.
    let linger = |path: &Path| {
        let file = fs::File::options().create(true).append(true).open(path).unwrap();
        file.lock().unwrap();
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(100));
            drop(file);
        });
    };
    for take in [Checkpoint::create, Checkpoint::open] {
        linger(&path);
        assert_eq!(take(&path).unwrap().read::<i32>().unwrap(), 1);
    }
    linger(&log);
    assert_eq!(Log::open(&log, None, 1, Opening::New).unwrap().rows(), 0);
}
