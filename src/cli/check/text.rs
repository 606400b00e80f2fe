//! The findings as text.

use std::collections::BTreeMap;

use quick_xml::escape::escape;

use super::findings::{Allowance, CheckReport, GroupEntry, JointEntry, SphereFit, TouchingPair};
use crate::cli::table::aligned;
use crate::formats::{UnreadMesh, printable};

/// Lays out the findings. The verdict comes last, where it stays in sight.
pub fn text(found: &CheckReport) -> String {
    let root = found.root.as_deref().unwrap_or_default();
    let sections = [
        ("Groups", groups(&found.groups)),
        (&format!("Joints, from the root link {root:?}, in radians or metres and seconds"), joints(&found.joints)),
        ("Assumed", found.assumed.iter().map(|assumption| format!("{assumption}\n")).collect()),
        ("Missing meshes", meshes(&found.missing_meshes)),
        ("Links that always touch", touching(&found.always_touching)),
        ("Spheres, and how far they stand out from each link", spheres(&found.spheres)),
    ];
    let section = |(title, body): &(&str, String)| {
        let body = if body.is_empty() { "none" } else { body };
        body.lines().fold(format!("{title}\n"), |text, line| text + "  " + line + "\n")
    };
    format!("{}\n{}: {}", sections.each_ref().map(section).join("\n"), found.status, found.message)
}

/// Returns an empty text if there are no rows.
fn table<const N: usize>(
    left_columns: usize,
    headings: [&str; N],
    rows: impl ExactSizeIterator<Item = [String; N]>,
) -> String {
    if rows.len() == 0 {
        return String::new();
    }
    aligned(left_columns, headings, rows.map(|row| row.map(|cell| printable(&cell)).into()))
}

fn groups(groups: &[GroupEntry]) -> String {
    if groups.is_empty() {
        return "none, so the joints of each goal are planned; an SRDF can name groups".into();
    }
    let list = |names: &[String]| if names.is_empty() { "-".into() } else { names.join(" ") };
    let row =
        |group: &GroupEntry| [group.name.clone(), list(group.tip.as_slice()), list(&group.states), list(&group.joints)];
    table(4, ["name", "tip", "states", "joints"], groups.iter().map(row))
}

fn joints(joints: &[JointEntry]) -> String {
    let row = |joint: &JointEntry| {
        let kind = match &joint.mimics {
            Some(leader) => format!("mimics {leader}"),
            None => format!("{}{}", joint.kind, if joint.passive { ", passive" } else { "" }),
        };
        let limits = [joint.lower, joint.upper, Some(joint.velocity), Some(joint.acceleration)];
        let cell = |limit: Option<f64>| limit.map_or("-".into(), |limit| format!("{limit:.3}"));
        let [lower, upper, velocity, acceleration] = limits.map(cell);
        [joint.name.clone(), kind, lower, upper, velocity, acceleration]
    };
    table(2, ["name", "type", "lower", "upper", "velocity", "acceleration"], joints.iter().map(row))
}

/// Groups the meshes by cause, since all those of one missing package have the same.
fn meshes(meshes: &[UnreadMesh]) -> String {
    let mut by_cause = BTreeMap::<_, String>::new();
    for UnreadMesh { link, address, cause } in meshes {
        *by_cause.entry(cause).or_default() += &format!("{address:?} of link {link:?}\n");
    }
    by_cause.into_iter().map(|(cause, list)| format!("{list}  {}\n", printable(cause))).collect()
}

fn touching(pairs: &[TouchingPair]) -> String {
    let row = |TouchingPair { links: [a, b], allowed_by }: &TouchingPair| {
        let verdict = match allowed_by {
            Some(Allowance::Srdf) => "yes, by the SRDF",
            Some(Allowance::Neighbours) => "yes, as neighbours",
            Some(Allowance::Assumption) => "assumed, as there is no SRDF",
            None => "NO",
        };
        [a.clone(), b.clone(), verdict.into()]
    };
    let rule = |pair: &TouchingPair| {
        let [a, b] = pair.links.each_ref().map(|link| printable(&escape(link)));
        format!("\n  <disable_collisions link1=\"{a}\" link2=\"{b}\" reason=\"Always\"/>")
    };
    let rules: String = pairs.iter().filter(|pair| pair.allowed_by.is_none()).map(rule).collect();
    let advice = if rules.is_empty() { "" } else { "\nIf they are meant to touch, add this to the SRDF:" };
    table(3, ["link", "link", "allowed"], pairs.iter().map(row)) + advice + &rules
}

fn spheres(fits: &[SphereFit]) -> String {
    let row = |fit: &SphereFit| {
        let [mean, most] = [fit.mean_overhang, fit.max_overhang].map(|metres| format!("{:.1}", 1e3 * metres));
        [fit.link.clone(), fit.count.to_string(), mean, most]
    };
    table(1, ["link", "spheres", "mean mm", "most mm"], fits.iter().map(row))
}
