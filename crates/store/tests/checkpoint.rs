//! The checkpoint file and its lock.

use std::fs;

use ardfds_store::{Checkpoint, Error, Role};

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
    fs::write(&obstacle, "what a kill in mid-save has left, longer than the next save").unwrap();
    checkpoint.save(&3).unwrap();
    assert_eq!(checkpoint.read::<i32>().unwrap(), 3);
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
