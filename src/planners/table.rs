//! The list of all planners.

use super::algorithm::Algorithm;
use super::{auto, graph, tree};

/// Users see the planners in this order. The first is the default.
#[rustfmt::skip]
pub static ALGORITHMS: &[Algorithm] = &[
    auto::AUTO,
    tree::rrt::RRT,
    tree::rrt_smooth::RRT_SMOOTH,
    tree::rrt_connect::RRT_CONNECT,
    tree::rrt_control::RRT_CONTROL,
    tree::rrt_star::RRT_STAR,
    tree::rrt_then_star::RRT_THEN_STAR,
    tree::rrt_star_smart::RRT_STAR_SMART,
    tree::est::EST,
    graph::srt::SRT,
    graph::rrg::RRG,
    graph::rrt_sharp::RRT_SHARP,
    graph::rrt_sharp_v1::RRT_SHARP_V1,
    graph::rrt_sharp_v2::RRT_SHARP_V2,
    graph::rrt_sharp_v3::RRT_SHARP_V3,
    graph::lbt_rrt::LBT_RRT,
    graph::lazy_lbt_rrt::LAZY_LBT_RRT,
    graph::prm::PRM,
    graph::sprm::SPRM,
    graph::prm_star::PRM_STAR,
    graph::fmt_star::FMT,
    graph::afmt::AFMT,
    graph::lbt_afmt::LBT_AFMT,
    tree::gp::GP,
    tree::fr::FR,
    tree::fr_gp::FR_GP,
    tree::gt::GT,
    tree::gt_gp::GT_GP,
];
