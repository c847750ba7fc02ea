//! The input files and the command's words, with a point filled in.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::{Result, anyhow, bail, ensure};
use ardfds_tables::parameters::Parameters;
use minijinja::syntax::SyntaxConfig;
use minijinja::{AutoEscape, Environment, Error, ErrorKind, UndefinedBehavior, Value};

use crate::{Case, field};

/// What a template may name beside the parameters. The last holds those whose names are no words.
const OWN: [&str; 3] = ["seed", "worker", "parameters"];
const WIDEST: usize = 1000;

pub struct Templates {
    engine: Environment<'static>,
    names: Vec<Arc<str>>,
    used: HashSet<String>,
    /// Each file's template, and whether its text is UTF-8. Any other has a character for each byte.
    files: Vec<(String, bool)>,
    pub words: Vec<String>,
}

pub struct Filled {
    pub files: Vec<Vec<u8>>,
    pub words: Vec<String>,
}

impl Templates {
    pub fn new(parameters: &Parameters) -> Result<Self> {
        if let Some(name) = parameters.names.iter().find(|name| OWN.contains(&name.as_str())) {
            bail!("`{name}` has a meaning of its own in templates: rename the parameter");
        }
        let mut engine = Environment::new();
        engine.set_syntax(SyntaxConfig::builder().keep_trailing_newline(true).build()?);
        engine.set_undefined_behavior(UndefinedBehavior::Strict);
        engine.set_auto_escape_callback(|_| AutoEscape::None);
        engine.add_filter("field", in_field);
        engine.set_formatter(|out, _, value| match real(value) {
            Some(x) if !x.is_finite() => Err(invalid(format!("the result is {x}"))),
            Some(x) => Ok(out.write_str(&field::exact(x))?),
            None => Ok(write!(out, "{value}")?),
        });
        let names = parameters.names.iter().map(|name| name.as_str().into()).collect();
        Ok(Self { engine, names, used: HashSet::new(), files: Vec::new(), words: Vec::new() })
    }

    pub fn add_file(&mut self, name: &str, source: &[u8]) -> Result<()> {
        ensure!(!source.contains(&0), "{name} is UTF-16 or binary: save it as UTF-8");
        let text = str::from_utf8(source).map(String::from);
        self.files.push((name.into(), text.is_ok()));
        self.add(
            name,
            text.unwrap_or_else(|_| source.iter().map(|&byte| char::from(byte)).collect()),
        )
    }

    /// Only a word with `{{` is a template, so that a shell's `${#list}` stays as it is.
    pub fn add_command(&mut self, words: Vec<String>) -> Result<()> {
        for (at, word) in words.iter().enumerate().filter(|(_, word)| word.contains("{{")) {
            self.add(&word_name(at), word.clone())?;
        }
        self.words = words;
        Ok(())
    }

    fn add(&mut self, name: &str, text: String) -> Result<()> {
        self.engine.add_template_owned(name.to_owned(), text).map_err(explained)?;
        let template = self.engine.get_template(name)?;
        let known = self.names.iter().map(|name| &**name).chain(OWN);
        let all: HashSet<_> =
            known.clone().chain(self.engine.globals().map(|(name, _)| name)).collect();
        let mut used = template.undeclared_variables(false);
        if let Some(unknown) = used.iter().filter(|name| !all.contains(name.as_str())).min() {
            bail!(
                "{name} names `{unknown}`, which is no parameter: {}",
                crate::nearest(unknown, known)
            );
        }
        if used.contains("parameters") {
            // It may pick any of them, by a name that it works out.
            used.extend(self.names.iter().map(|name| name.to_string()));
        }
        self.used.extend(used);
        Ok(())
    }

    /// The simulator would never see such a parameter, and the run would search it all the same.
    pub fn refuse_unused(&self, parameters: &Parameters) -> Result<()> {
        let side = |side: &Option<Vec<f64>>, at: usize| side.as_ref().map(|side| side[at]);
        let is_closed = |at| {
            side(&parameters.lower, at).is_some_and(|x| Some(x) == side(&parameters.upper, at))
        };
        let is_idle = |&(at, name): &(usize, &String)| {
            !(self.used.contains(name) || parameters.fixed.contains(&at) || is_closed(at))
        };
        let Some((_, name)) = parameters.names.iter().enumerate().find(is_idle) else {
            return Ok(());
        };
        let is_word = name.chars().all(|c| c.is_alphanumeric() || c == '_')
            && !name.starts_with(char::is_numeric);
        let spelt = if is_word { name.clone() } else { format!("parameters[{name:?}]") };
        bail!(
            "no template uses the parameter `{name}`: write {{{{ {spelt} }}}} in one, or in the command"
        )
    }

    pub fn fill(&self, Case { x, kinds, seed, worker }: Case<'_>) -> Result<Filled> {
        let point = self.names.iter().zip(x).enumerate().map(|(at, (name, &x))| {
            let is_whole =
                kinds.get(at).is_some_and(|kind| kind.is_integer()) && x.abs() < i128::MAX as f64;
            (
                Value::from(name.clone()),
                if is_whole { Value::from(x as i128) } else { Value::from(x) },
            )
        });
        let all = self.used.contains("parameters").then(|| Value::from_pairs(point.clone()));
        let own = OWN.map(Value::from).into_iter().zip([seed.into(), worker.into(), all.into()]);
        let context = Value::from_pairs(point.chain(own));
        let render =
            |name: &str| self.engine.get_template(name)?.render(context.clone()).map_err(explained);
        let file = |(name, is_utf8): &(String, bool)| {
            let bytes =
                |text: String| text.chars().map(|c| u8::try_from(c).unwrap_or(b'?')).collect();
            render(name).map(|text| if *is_utf8 { text.into_bytes() } else { bytes(text) })
        };
        let word = |(at, word): (usize, &String)| match word.contains("{{") {
            true => render(&word_name(at)),
            false => Ok(word.clone()),
        };
        Ok(Filled {
            files: self.files.iter().map(file).collect::<Result<_>>()?,
            words: self.words.iter().enumerate().map(word).collect::<Result<_>>()?,
        })
    }
}

fn word_name(at: usize) -> String {
    format!("word {} of the command", at + 1)
}

fn explained(error: Error) -> anyhow::Error {
    let cause = error.detail().map_or(error.kind().to_string(), String::from);
    let advice = match error.kind() {
        ErrorKind::SyntaxError => {
            " (put the simulator's own {{, {% and {# between {% raw %} and {% endraw %})"
        }
        _ => "",
    };
    anyhow!(
        "{}, line {}: {cause}{advice}",
        error.name().unwrap_or("a template"),
        error.line().unwrap_or(1)
    )
}

fn invalid(cause: String) -> Error {
    Error::new(ErrorKind::InvalidOperation, cause)
}

fn real(value: &Value) -> Option<f64> {
    (value.is_number() && !value.is_integer()).then(|| value.clone().try_into().ok()).flatten()
}

/// The filter `field`: a number at the right of exactly `width` characters.
fn in_field(value: Value, width: usize, decimals: Option<usize>) -> Result<String, Error> {
    if !value.is_number() || width.max(decimals.unwrap_or(0)) > WIDEST {
        return Err(invalid(format!("`field` takes a number, and a width of at most {WIDEST}")));
    }
    let text = match (value.is_integer(), decimals) {
        (true, None) => Some(value.to_string()).filter(|text| text.len() <= width),
        _ => field::real(value.clone().try_into()?, width, decimals),
    };
    let shown = || real(&value).map_or(value.to_string(), field::exact);
    let unfit = || invalid(format!("{} does not fit a field of {width} characters", shown()));
    Ok(format!("{:>width$}", text.ok_or_else(unfit)?))
}

#[cfg(test)]
mod tests {
    use ardfds_tables::kind::Kind;

    use super::*;

    fn filled(template: &[u8]) -> Result<Vec<u8>> {
        let table = "name,start\nwidth,1\nbays,1\nk.1,1\n";
        let mut templates = Templates::new(&ardfds_tables::parameters::read(table.as_bytes())?)?;
        templates.add_file("in.html", template)?;
        let (x, kinds) = (&[0.1 + 0.2, 12.0, 1e-7], &[Kind::Real, Kind::Integer]);
        Ok(templates.fill(Case { x, kinds, seed: 77, worker: 3 })?.files.remove(0))
    }

    #[test]
    fn only_the_fields_change() {
        let cases: [(&[u8], &[u8]); 5] = [
            (b"{{ width }} {{bays}} {{ seed }} {{ worker }}\n", b"0.30000000000000004 12 77 3\n"),
            (b"<T> \xb0C\r\n{{ bays / 8 }}\r\n\r\n", b"<T> \xb0C\r\n1.5\r\n\r\n"),
            ("°C {{ parameters['k.1'] }}".as_bytes(), "°C 1.0e-7".as_bytes()),
            (b"{{ bays | field(4) }}{{ bays | field(6, 1) }}|", b"  12  12.0|"),
            (b"{% for i in range(2) %}{{ (width * i) | field(6) }}{% endfor %}", b"   0.00.3000"),
        ];
        for (template, expected) in cases {
            assert_eq!(
                filled(template).unwrap().escape_ascii().to_string(),
                expected.escape_ascii().to_string()
            );
        }
    }

    #[test]
    fn an_error_names_the_template_and_the_cause() {
        for (template, expected) in [
            ("{{ widht }}", "in.html names `widht`, which is no parameter: did you mean `width`?"),
            ("\n{{ bays | field(1) }}", "in.html, line 2: 12 does not fit a field of 1 characters"),
            ("{{ parameters['k.2'] }}", "in.html, line 1: undefined value"),
            ("n=${#list}", "{% raw %}"),
            ("{{ width * 1e308 * 1e308 }}", "the result is inf"),
        ] {
            let error = filled(template.as_bytes()).unwrap_err().to_string();
            assert!(error.contains(expected), "{error}");
        }
    }
}
