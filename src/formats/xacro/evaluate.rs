//! Substitutions: `${expression}` and `$(command argument)`.

use super::expander::{Expander, FILE_BYTES};
use super::functions::{MODULES, builtin};
use super::operators::{self, compare};
use super::scope::SCOPE_BYTES;
use super::syntax::{self, Term};
use super::value::{Scope, Value};
use crate::failure::{Failure, Result};
use crate::formats::text::excerpt;
use crate::hints::did_you_mean;
use crate::limits::NESTING;

impl Expander<'_> {
    /// Makes the substitutions in a text. If the text is exactly one substitution, the result keeps that one's type.
    pub fn substitute(&mut self, text: &str, scope: Scope) -> Result<Value> {
        self.spend(text.len())?;
        let mut pieces = Vec::new();
        let mut rest = text;
        while !rest.is_empty() {
            let opening = rest.match_indices('$').find(|(at, _)| rest[at + 1..].starts_with(['{', '(']));
            let (piece, length) = match opening {
                None => (rest.into(), rest.len()),
                Some((0, _)) => self.deeper(|this| this.substitution(rest, scope))?,
                // A doubled dollar stands for itself.
                Some((at, _)) if rest[..at].ends_with('$') => {
                    ([&rest[..at], &rest[at + 1..at + 2]].concat().into(), at + 2)
                }
                Some((at, _)) => (rest[..at].into(), at),
            };
            self.weigh(&piece, 0)?;
            pieces.push(piece);
            rest = &rest[length..];
        }
        Ok(match &pieces[..] {
            [only] => only.clone(),
            _ => pieces.iter().map(Value::to_string).collect::<String>().into(),
        })
    }

    /// Returns the value of the substitution that `text` begins with, and its length.
    fn substitution(&mut self, text: &str, scope: Scope) -> Result<(Value, usize)> {
        let closer = if text.starts_with("${") { '}' } else { ')' };
        let unclosed = || Failure::bad_input(format!("the xacro {:?} lacks its {closer:?}", excerpt(text)));
        let end = text.find(closer).ok_or_else(unclosed)?;
        let inside = self.substitute(&text[2..end], scope)?.to_string();
        let value = if closer == '}' { self.expression(&inside, scope) } else { self.command(&inside, scope) };
        // Where properties use each other, the message names only the innermost substitution that failed.
        let place = |failure: Failure| {
            let is_named = failure.message.starts_with("xacro \"");
            if is_named { failure } else { failure.within(format_args!("xacro {:?}", excerpt(&text[..=end]))) }
        };
        Ok((value.map_err(place)?, end + 1))
    }

    fn command(&mut self, text: &str, scope: Scope) -> Result<Value> {
        let (command, rest) = text.trim().split_once(' ').unwrap_or((text.trim(), ""));
        let (name, default) = rest.trim().split_once(' ').unwrap_or((rest.trim(), ""));
        let unset = |_| Failure::bad_input(format!("the environment has no variable {name:?}"));
        Ok(match (command, default) {
            ("arg", "") => self.argument(name)?.into(),
            // A package that is missing matters only once a file in it is needed.
            ("find", "") => match self.spend(FILE_BYTES).map(|()| self.packages.find(name))? {
                Some(folder) => folder.to_string_lossy().as_ref().into(),
                None => format!("package://{name}").into(),
            },
            ("env", "") => std::env::var(name).map_err(unset)?.into(),
            ("optenv", _) => std::env::var(name).unwrap_or_else(|_| default.trim().into()).into(),
            ("dirname", "") => self.folder().to_string_lossy().as_ref().into(),
            ("cwd", "") => std::env::current_dir().unwrap_or_default().to_string_lossy().as_ref().into(),
            ("eval", _) => self.expression(rest, scope)?.to_string().into(),
            _ => return Err(Failure::bad_input("it is none of arg, find, env, optenv, dirname, cwd and eval")),
        })
    }

    pub fn expression(&mut self, text: &str, scope: Scope) -> Result<Value> {
        self.spend(Value::BYTES * text.len())?;
        self.evaluate(&syntax::parse(text)?, scope)
    }

    /// Counts a whole value against the limit on bytes, shared parts each time. That bounds all later work on it.
    pub fn weigh(&mut self, value: &Value, nesting: usize) -> Result<()> {
        NESTING.check(nesting)?;
        self.spend(Value::BYTES)?;
        match value {
            Value::Text(text) => self.spend(text.len()),
            Value::List(items) => items.borrow().iter().try_for_each(|item| self.weigh(item, nesting + 1)),
            Value::Dict(entries) => {
                entries.iter().flat_map(|(key, item)| [key, item]).try_for_each(|part| self.weigh(part, nesting + 1))
            }
            _ => Ok(()),
        }
    }

    fn evaluate(&mut self, term: &Term, scope: Scope) -> Result<Value> {
        let value = self.deeper(|this| this.unweighed(term, scope))?;
        self.weigh(&value, 0).and(Ok(value))
    }

    /// Evaluates a value of which only one part will be used, such as a whole YAML file, without counting all of it.
    fn container(&mut self, term: &Term, scope: Scope) -> Result<Value> {
        let value = self.deeper(|this| this.unweighed(term, scope))?;
        match &value {
            Value::Dict(entries) => self.spend(Value::BYTES * entries.len())?,
            other => self.weigh(other, 0)?,
        }
        Ok(value)
    }

    fn unweighed(&mut self, term: &Term, scope: Scope) -> Result<Value> {
        match term {
            Term::Constant(value) => Ok(value.clone()),
            Term::Name(name) => self.named(name, scope),
            Term::List(items) => items.iter().map(|item| self.evaluate(item, scope)).collect(),
            Term::Prefix("not", term) => Ok(Value::Bool(!self.evaluate(term, scope)?.is_true())),
            Term::Prefix(sign, term) => {
                self.arithmetic("*", &Value::Int(if *sign == "-" { -1 } else { 1 }), term, scope)
            }
            Term::Infix(symbol, terms) => match (*symbol, self.evaluate(&terms[0], scope)?) {
                ("and" | "or", first) if first.is_true() == (*symbol == "or") => Ok(first),
                ("and" | "or", _) => self.evaluate(&terms[1], scope),
                (_, first) => self.arithmetic(symbol, &first, &terms[1], scope),
            },
            Term::Comparison(first, others) => self.comparison(first, others, scope).map(Value::Bool),
            Term::Choice(terms) => {
                let chosen = if self.evaluate(&terms[1], scope)?.is_true() { 0 } else { 2 };
                self.evaluate(&terms[chosen], scope)
            }
            Term::Member(owner, name) => {
                let owner = self.container(owner, scope)?;
                self.member(&owner, name)
            }
            Term::Index(terms) => {
                operators::index(&self.container(&terms[0], scope)?, &self.evaluate(&terms[1], scope)?)
            }
            Term::Slice(terms) => {
                let [whole, from, to] = terms.each_ref().map(|term| self.evaluate(term, scope));
                operators::slice(&whole?, &from?, &to?)
            }
            Term::Call(function, arguments) => self.invocation(function, arguments, scope),
            Term::Comprehension(name, terms) => self.comprehension(name, terms, scope),
        }
    }

    fn named(&mut self, name: &str, scope: Scope) -> Result<Value> {
        if let Some(value) = self.property(name, scope)?.or_else(|| builtin(name)) {
            return Ok(value);
        }
        self.spend(SCOPE_BYTES * self.scopes.property_names(scope).count())?;
        let hint = did_you_mean(name, self.scopes.property_names(scope));
        Err(Failure::bad_input(format!("{name:?} is not defined{hint}")))
    }

    fn member(&mut self, owner: &Value, name: &str) -> Result<Value> {
        match owner {
            Value::Namespace(inner) => self.named(name, *inner),
            Value::Builtin(module) if MODULES.contains(module) => {
                builtin(name).ok_or_else(|| Failure::bad_input(format!("{module}.{name} is not supported")))
            }
            Value::Dict(_) => operators::index(owner, &name.into()),
            other => Err(other.is_not(&format!("something with a member {name:?}"))),
        }
    }

    fn arithmetic(&mut self, symbol: &str, first: &Value, second: &Term, scope: Scope) -> Result<Value> {
        let second = self.evaluate(second, scope)?;
        self.spend(operators::growth(symbol, first, &second))?;
        operators::arithmetic(symbol, first, &second)
    }

    fn comparison(&mut self, first: &Term, others: &[(&str, Term)], scope: Scope) -> Result<bool> {
        let mut left = self.evaluate(first, scope)?;
        for (symbol, term) in others {
            let right = self.evaluate(term, scope)?;
            if !compare(symbol, &left, &right)? {
                return Ok(false);
            }
            left = right;
        }
        Ok(true)
    }

    fn invocation(&mut self, function: &Term, arguments: &[(String, Term)], scope: Scope) -> Result<Value> {
        let mut values = Vec::new();
        let mut named = Vec::new();
        for (keyword, term) in arguments {
            match (keyword.as_str(), self.evaluate(term, scope)?) {
                ("", value) => values.push(value),
                (keyword, value) => named.push((keyword.into(), value)),
            }
        }
        let function = match function {
            Term::Member(owner, name) => match self.evaluate(owner, scope)? {
                owner @ (Value::Builtin(_) | Value::Namespace(_)) => self.member(&owner, name)?,
                owner if named.is_empty() => return self.method(&owner, name, &values),
                _ => Value::None,
            },
            other => self.evaluate(other, scope)?,
        };
        match function {
            Value::Builtin("dict") if values.is_empty() => Ok(Value::Dict(named.into())),
            _ if !named.is_empty() => Err(Failure::bad_input("only dict() takes arguments by name")),
            Value::Builtin(name) => self.function(name, &values),
            other => Err(other.is_not("a function")),
        }
    }

    fn comprehension(&mut self, name: &str, [item, source, filter]: &[Term; 3], outer: Scope) -> Result<Value> {
        self.spend(SCOPE_BYTES)?;
        let inner = self.scopes.add(outer);
        let mut items = Vec::new();
        for value in self.evaluate(source, outer)?.items()? {
            self.spend(name.len())?;
            self.set_property(name, value, inner);
            if self.evaluate(filter, inner)?.is_true() {
                items.push(self.evaluate(item, inner)?);
            }
        }
        Ok(Value::from_iter(items))
    }
}
