//! The files that a study reads, and their places in an evaluation's folder.
//!
//! A link is copied as what it leads to. So a fresh folder holds none, and neither a template nor the
//! command can write through one to an original.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, bail, ensure};
use ardfds_tables::text::{self, Text};

use crate::STREAMS;

/// A file's name in the study, its length and its CRC-32.
pub type Fingerprint = (String, u64, u32);

/// How long ago the files in a fresh folder seem to have been written. One that still does is stale.
const AGE: Duration = Duration::from_secs(60);

struct Source {
    path: PathBuf,
    modified: Option<SystemTime>,
    sum: (u64, u32),
}

pub struct Inputs {
    /// The study's folder.
    pub home: PathBuf,
    /// Every file that is read, by its name in the study.
    sources: BTreeMap<PathBuf, Source>,
    /// The folders that are copied whole.
    copied: Vec<PathBuf>,
    /// What an evaluation's folder gets: folders, and the place and source of each copy and template.
    folders: BTreeSet<PathBuf>,
    copies: BTreeMap<PathBuf, PathBuf>,
    templates: Vec<(PathBuf, fs::Permissions)>,
    /// When those files seem to have been written.
    mark: SystemTime,
}

/// A path that cannot leave the folder that it starts from.
pub fn inside(text: &str) -> Result<PathBuf> {
    let parts = Path::new(text).components().filter(|part| *part != Component::CurDir);
    let is_inside = parts.clone().all(|part| matches!(part, Component::Normal(_)));
    let path: PathBuf = parts.collect();
    let rule = "must name a file inside the evaluation's folder, without `..` or a leading `/`";
    ensure!(is_inside && path.file_name().is_some(), "`{text}` {rule}");
    Ok(path)
}

fn checksum(file: impl Read) -> io::Result<(u64, u32)> {
    let (mut file, mut length, mut sum) = (BufReader::new(file), 0, crc32fast::Hasher::new());
    while let size @ 1.. = file.fill_buf()?.len() {
        sum.update(file.buffer());
        file.consume(size);
        length += size as u64;
    }
    Ok((length, sum.finalize()))
}

impl Source {
    fn new(path: &Path) -> Result<Self> {
        let (path, facts) = (path.canonicalize()?, path.metadata()?);
        ensure!(facts.is_file(), "this is not an ordinary file");
        Ok(Self { sum: checksum(File::open(&path)?)?, modified: facts.modified().ok(), path })
    }

    fn is_unchanged(&self) -> io::Result<bool> {
        let facts = self.path.metadata()?;
        let untouched = facts.len() == self.sum.0 && facts.modified().ok() == self.modified;
        Ok(untouched || checksum(File::open(&self.path)?)? == self.sum)
    }
}

impl Inputs {
    pub fn of_study(path: &Path) -> Result<Self> {
        let own = Source::new(path)?;
        let home = std::path::absolute(path)?.parent().unwrap_or(path).canonicalize()?;
        // Whole even seconds, which every file system can hold.
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().saturating_sub(AGE);
        Ok(Self {
            home,
            sources: [(path.file_name().unwrap_or_default().into(), own)].into(),
            copied: Vec::new(),
            folders: BTreeSet::new(),
            copies: BTreeMap::new(),
            templates: Vec::new(),
            mark: SystemTime::UNIX_EPOCH + Duration::from_secs(now.as_secs() & !1),
        })
    }

    fn add(&mut self, name: &Path) -> Result<PathBuf> {
        let source = Source::new(&self.home.join(name))?;
        Ok(self.sources.entry(name.into()).or_insert(source).path.clone())
    }

    pub fn open_table(&mut self, name: &str) -> Result<Text> {
        Ok(text::open(&self.add(name.as_ref())?, |_| Ok(()))?)
    }

    /// Gives the text of the template in the file `name`, which will fill this `place`.
    pub fn add_template(&mut self, place: &Path, name: &str) -> Result<Vec<u8>> {
        let path = self.add(name.as_ref()).with_context(|| format!("the template {name}"))?;
        ensure!(!self.is_template(place), "two templates fill {}", place.display());
        self.make_room(place)?;
        self.templates.push((place.into(), path.metadata()?.permissions()));
        Ok(fs::read(path)?)
    }

    /// What lies inside the study's folder keeps its path, and anything else only its name.
    pub fn add_copy(&mut self, name: &str) -> Result<()> {
        let place = inside(name).ok().or_else(|| Path::new(name).file_name().map(PathBuf::from));
        let place = place
            .with_context(|| format!("cannot copy `{name}` whole: list what the command needs"))?;
        self.walk(name.as_ref(), &place, &Vec::from([self.home.clone()]))
    }

    /// `above` are the folders that lead here, and the study's own.
    fn walk(&mut self, name: &Path, place: &Path, above: &[PathBuf]) -> Result<()> {
        let cannot = || format!("cannot copy {}", name.display());
        let path = self.home.join(name).canonicalize().with_context(cannot)?;
        if !path.is_dir() {
            self.add(name).with_context(cannot)?;
            self.make_room(place)?;
            // A template takes the place of the file that it was made from.
            let other =
                (!self.is_template(place)).then(|| self.copies.insert(place.into(), name.into()));
            let is_twin = other.flatten().is_some_and(|other| self.sources[&other].path != path);
            ensure!(!is_twin, "two files would be copied to {}", place.display());
            return Ok(());
        }
        let is_circle = above.iter().any(|folder| folder.starts_with(&path));
        ensure!(!is_circle, "{}: it leads to a folder that holds it, or the study", cannot());
        self.add_folder(place)?;
        self.copied.push(path.clone());
        let above = [above, std::slice::from_ref(&path)].concat();
        for entry in path.read_dir().with_context(cannot)? {
            let entry = entry.with_context(cannot)?.file_name();
            self.walk(&name.join(&entry), &place.join(&entry), &above)?;
        }
        Ok(())
    }

    fn make_room(&mut self, file: &Path) -> Result<()> {
        let is_taken = self.folders.contains(file) || STREAMS.map(Path::new).contains(&file);
        ensure!(!is_taken, "the name {} is taken in the evaluation's folder", file.display());
        file.parent().map_or(Ok(()), |parent| self.add_folder(parent))
    }

    fn add_folder(&mut self, place: &Path) -> Result<()> {
        for folder in place.ancestors().filter(|folder| folder.file_name().is_some()) {
            ensure!(
                !self.has_file(folder),
                "{} would be both a file and a folder",
                folder.display()
            );
            self.folders.insert(folder.into());
        }
        Ok(())
    }

    fn is_template(&self, place: &Path) -> bool {
        self.templates.iter().any(|template| template.0 == place)
    }

    fn has_file(&self, place: &Path) -> bool {
        self.copies.contains_key(place) || self.is_template(place)
    }

    /// Refuses a program that is not there. One beside the study is one of its files, copied or not.
    pub fn add_program(&mut self, word: &str) -> Result<()> {
        let is_beside = self.home.join(word).is_file();
        if word.contains("{{")
            || inside(word).is_ok_and(|place| word.contains('/') && self.has_file(&place))
        {
            return Ok(());
        } else if word.contains(std::path::is_separator) {
            ensure!(is_beside, "the program `{word}` was not found");
            return if Path::new(word).is_relative() {
                self.add(word.as_ref()).map(drop)
            } else {
                Ok(())
            };
        }
        let holds = |folder: PathBuf| folder.join(word).is_file();
        let is_known =
            std::env::var_os("PATH").is_none_or(|all| std::env::split_paths(&all).any(holds));
        let advice =
            if is_beside { ": a program beside the study needs ./ before its name" } else { "" };
        ensure!(is_known || cfg!(windows), "the program `{word}` was not found{advice}");
        Ok(())
    }

    /// A bare name is left to the search path. A relative one is the folder's file, or else the study's.
    pub fn program(&self, word: &str, folder: &Path) -> PathBuf {
        match inside(word) {
            _ if !word.contains(std::path::is_separator) => word.into(),
            Ok(place) if self.has_file(&place) => folder.join(place),
            _ => self.home.join(word),
        }
    }

    pub fn fingerprints(&self) -> Vec<Fingerprint> {
        let each =
            self.sources.iter().map(|(name, source)| (name.display().to_string(), source.sum));
        each.map(|(name, (length, sum))| (name, length, sum)).collect()
    }

    pub fn cover(&self, path: &Path) -> bool {
        self.sources.values().any(|source| source.path == path)
            || self.copied.iter().any(|folder| path.starts_with(folder))
    }

    /// Fills an empty `folder`, with these `texts` for the templates.
    pub fn place(&self, folder: &Path, texts: &[Vec<u8>]) -> Result<()> {
        let cannot = |place: &Path| format!("cannot write {}", folder.join(place).display());
        let write = |place: &Path, mut bytes: &mut dyn Read, permissions| {
            let mut file = File::create_new(folder.join(place))?;
            io::copy(&mut bytes, &mut file)?;
            file.flush()?;
            file.set_modified(self.mark)?;
            file.set_permissions(permissions)
        };
        for place in &self.folders {
            fs::create_dir(folder.join(place)).with_context(|| cannot(place))?;
        }
        for (place, name) in &self.copies {
            let (source, gone) =
                (&self.sources[name], || format!("cannot copy {}", name.display()));
            ensure!(
                source.is_unchanged().with_context(gone)?,
                "{} has changed since the run began",
                name.display()
            );
            let mut file = File::open(&source.path).with_context(gone)?;
            let permissions = file.metadata()?.permissions();
            write(place, &mut file, permissions).with_context(|| cannot(place))?;
        }
        for ((place, permissions), text) in self.templates.iter().zip(texts) {
            write(place, &mut &text[..], permissions.clone()).with_context(|| cannot(place))?;
        }
        Ok(())
    }

    /// Refuses a file that the command has not written. Gives the length of a copy that it only added to.
    pub fn written(&self, folder: &Path, place: &Path) -> Result<u64> {
        let path = folder.join(place);
        let facts = match path.metadata() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                bail!("the file was not written")
            }
            facts => facts?,
        };
        ensure!(facts.is_file(), "this is not an ordinary file");
        let is_stale = self.has_file(place) && facts.modified().is_ok_and(|time| time == self.mark);
        ensure!(
            !is_stale,
            "the file is stale: it was put in the folder, and the command did not write it"
        );
        let copy = self.copies.get(place).map(|name| self.sources[name].sum);
        let Some(copy) = copy.filter(|copy| copy.0 < facts.len()) else { return Ok(0) };
        Ok(if checksum(File::open(path)?.take(copy.0))? == copy { copy.0 } else { 0 })
    }
}
