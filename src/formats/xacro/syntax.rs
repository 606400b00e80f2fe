//! Parses the part of Python's expressions that descriptions use.

use super::value::Value;
use crate::failure::{Failure, Result};
use crate::formats::text::excerpt;
use crate::limits::XACRO_DEPTH;

pub enum Term {
    Constant(Value),
    Name(String),
    List(Vec<Term>),
    Prefix(&'static str, Box<Term>),
    Infix(&'static str, Box<[Term; 2]>),
    /// `a < b <= c` compares each two neighbours.
    Comparison(Box<Term>, Vec<(&'static str, Term)>),
    /// `a if b else c`, with the terms in that order.
    Choice(Box<[Term; 3]>),
    Member(Box<Term>, String),
    Index(Box<[Term; 2]>),
    /// `a[b:c]`. A bound that is left out is the constant `None`.
    Slice(Box<[Term; 3]>),
    /// Each argument comes with its keyword, which is empty for a positional one.
    Call(Box<Term>, Vec<(String, Term)>),
    /// `[a for name in b if c]`.
    Comprehension(String, Box<[Term; 3]>),
}

/// These levels say how tightly operators bind, as in Python.
const OR: u8 = 1;
const NOT: u8 = 3;
const COMPARE: u8 = 4;
const SIGN: u8 = 7;

/// The infix operators and their levels. An operator such as `<=` comes before its prefix `<`.
const INFIXES: [(&[&str], u8); 6] = [
    (&["or"], OR),
    (&["and"], 2),
    (&["==", "!=", "<=", ">=", "<", ">", "in", "not in", "is not", "is"], COMPARE),
    (&["+", "-"], 5),
    (&["**"], 8),
    (&["*", "//", "/", "%"], 6),
];

pub fn parse(text: &str) -> Result<Term> {
    let mut parser = Parser { rest: text.trim_start(), steps: 0 };
    let term = parser.tuple()?;
    if parser.rest.is_empty() { Ok(term) } else { Err(parser.unexpected()) }
}

struct Parser<'a> {
    /// The text that is still to be read. It never begins with white space.
    rest: &'a str,
    /// An upper bound on the depth of the term that is being read.
    steps: usize,
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl<'a> Parser<'a> {
    fn unexpected(&self) -> Failure {
        Failure::bad_input(match self.rest {
            "" => "the expression ends too soon".into(),
            rest => format!("the expression is malformed or not supported at {:?}", excerpt(rest)),
        })
    }

    fn step(&mut self) -> Result<()> {
        self.steps += 1;
        XACRO_DEPTH.check(self.steps)
    }

    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    fn sees(&self, token: &str) -> bool {
        let runs_on = |rest: &str| token.ends_with(is_in_name) && rest.starts_with(is_in_name);
        self.rest.strip_prefix(token).is_some_and(|rest| !runs_on(rest))
    }

    fn takes(&mut self, token: &str) -> bool {
        self.sees(token).then(|| self.advance(token.len())).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.takes(token) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn name(&mut self) -> Result<String> {
        match self.rest.find(|c| !is_in_name(c)).unwrap_or(self.rest.len()) {
            length if length == 0 || self.sees("lambda") => Err(self.unexpected()),
            length => Ok(self.advance(length).into()),
        }
    }

    /// Reads one term, or several with commas between them.
    fn tuple(&mut self) -> Result<Term> {
        let first = self.expression()?;
        if self.sees(",") { self.more_items(first) } else { Ok(first) }
    }

    fn more_items(&mut self, first: Term) -> Result<Term> {
        let mut items = vec![first];
        let steps = self.steps;
        let mut deepest = steps;
        while self.takes(",") && !(self.rest.is_empty() || self.sees(")") || self.sees("]")) {
            self.steps = steps;
            items.push(self.expression()?);
            deepest = deepest.max(self.steps);
        }
        self.steps = deepest;
        Ok(Term::List(items))
    }

    fn expression(&mut self) -> Result<Term> {
        let term = self.operation(OR)?;
        if !self.takes("if") {
            return Ok(term);
        }
        let condition = self.operation(OR)?;
        self.expect("else")?;
        Ok(Term::Choice([term, condition, self.expression()?].into()))
    }

    /// Reads a term whose operators bind at least as tightly as `loosest`.
    fn operation(&mut self, loosest: u8) -> Result<Term> {
        self.step()?;
        let prefix = [("not", NOT), ("-", SIGN), ("+", SIGN)].into_iter().find(|(symbol, _)| self.takes(symbol));
        let mut term = match prefix {
            Some((symbol, binding)) => Term::Prefix(symbol, self.operation(binding)?.into()),
            None => self.primary()?,
        };
        while let Some((symbol, binding)) = self.infix().filter(|&(_, binding)| binding >= loosest) {
            term = if binding == COMPARE {
                let mut others = Vec::new();
                while let Some((symbol, COMPARE)) = self.infix() {
                    self.expect(symbol)?;
                    others.push((symbol, self.operation(COMPARE + 1)?));
                }
                Term::Comparison(term.into(), others)
            } else {
                self.expect(symbol)?;
                // `**` binds to the right, and its exponent may have a sign.
                let right = self.operation(if symbol == "**" { SIGN } else { binding + 1 })?;
                Term::Infix(symbol, [term, right].into())
            };
        }
        Ok(term)
    }

    fn infix(&self) -> Option<(&'static str, u8)> {
        INFIXES.iter().find_map(|&(symbols, binding)| Some((*symbols.iter().find(|it| self.sees(it))?, binding)))
    }

    fn primary(&mut self) -> Result<Term> {
        let mut term = self.atom()?;
        loop {
            term = match [".", "(", "["].into_iter().find(|opener| self.takes(opener)) {
                Some(".") => Term::Member(term.into(), self.name()?),
                Some("(") => Term::Call(term.into(), self.arguments()?),
                Some(_) => self.subscript(term)?,
                None => return Ok(term),
            };
            self.step()?;
        }
    }

    fn arguments(&mut self) -> Result<Vec<(String, Term)>> {
        let mut arguments = Vec::new();
        while !self.takes(")") {
            let after_name = self.rest.trim_start_matches(is_in_name).trim_start();
            let mut keyword = String::new();
            if after_name.starts_with('=') && !after_name.starts_with("==") {
                keyword = self.name()?;
                self.expect("=")?;
            }
            let argument = self.expression()?;
            arguments.push((keyword, if self.takes("for") { self.comprehension(argument)? } else { argument }));
            if !self.sees(")") {
                self.expect(",")?;
            }
        }
        Ok(arguments)
    }

    fn subscript(&mut self, target: Term) -> Result<Term> {
        let open = || Ok(Term::Constant(Value::None));
        let first = if self.sees(":") { open() } else { self.expression() }?;
        let term = if self.takes(":") {
            let second = if self.sees("]") { open() } else { self.expression() }?;
            Term::Slice([target, first, second].into())
        } else {
            Term::Index([target, first].into())
        };
        self.expect("]").and(Ok(term))
    }

    fn atom(&mut self) -> Result<Term> {
        match ["(", "[", "'", "\""].into_iter().find(|opener| self.sees(opener)) {
            Some(opener @ ("(" | "[")) => self.bracketed(opener),
            Some(_) => self.string(),
            None if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') => self.number(),
            None => self.name().map(Term::Name),
        }
    }

    fn bracketed(&mut self, opener: &str) -> Result<Term> {
        let closer = if opener == "(" { ")" } else { "]" };
        self.expect(opener)?;
        if self.takes(closer) {
            return Ok(Term::List(Vec::new()));
        }
        let first = self.expression()?;
        let term = if self.takes("for") {
            self.comprehension(first)?
        } else if opener == "(" && !self.sees(",") {
            first
        } else {
            self.more_items(first)?
        };
        self.expect(closer).and(Ok(term))
    }

    fn comprehension(&mut self, item: Term) -> Result<Term> {
        let name = self.name()?;
        self.expect("in")?;
        let source = self.operation(OR)?;
        let filter = if self.takes("if") { self.operation(OR)? } else { Term::Constant(Value::Bool(true)) };
        Ok(Term::Comprehension(name, [item, source, filter].into()))
    }

    fn number(&mut self) -> Result<Term> {
        let mut previous = ' ';
        let is_end = |c: char| {
            let is_exponent_sign = matches!((std::mem::replace(&mut previous, c), c), ('e' | 'E', '+' | '-'));
            !(is_in_name(c) || c == '.' || is_exponent_sign)
        };
        let length = self.rest.find(is_end).unwrap_or(self.rest.len());
        let number = Value::parse_number(&self.rest[..length].replace('_', "")).ok_or_else(|| self.unexpected())?;
        self.advance(length);
        Ok(Term::Constant(number))
    }

    fn string(&mut self) -> Result<Term> {
        let mut characters = self.rest.chars();
        let mut text = String::new();
        let quote = characters.next();
        loop {
            match characters.next() {
                found if found == quote => break,
                Some('\\') => match characters.next() {
                    Some('n') => text.push('\n'),
                    Some('t') => text.push('\t'),
                    Some(c @ ('\\' | '\'' | '"')) => text.push(c),
                    other => text.extend(std::iter::once('\\').chain(other)),
                },
                Some(c) => text.push(c),
                None => return Err(self.unexpected()),
            }
        }
        self.rest = characters.as_str().trim_start();
        Ok(Term::Constant(text.into()))
    }
}
