mod attached;
mod scene;
mod sensed;

use crate::model::arm::Robot;
use crate::testing::{limb, robot};

/// A mount 1 m above the root, an arm of a prismatic, a revolute and a continuous joint, and two fingers.
pub fn arm() -> Robot {
    let limbs = [
        limb("mount", "base", "fixed", r#"<origin xyz="0 0 1"/>"#),
        limb("slide", "mount", "prismatic", r#"<safety_controller soft_lower_limit="-1"/>"#),
        limb("elbow", "slide", "revolute", ""),
        limb("wrist", "elbow", "continuous", ""),
        limb("finger", "wrist", "prismatic", ""),
        limb("thumb", "wrist", "prismatic", r#"<mimic joint="finger_joint" multiplier="-1"/>"#),
    ];
    let srdf = r#"<group name="arm"><chain base_link="base" tip_link="wrist"/></group>
                  <virtual_joint name="stand" type="floating" parent_frame="world" child_link="base"/>"#;
    robot(&format!(r#"<link name="base"/>{}"#, limbs.concat()), srdf).unwrap()
}
