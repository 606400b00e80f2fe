use parry3d_f64::math::{Pose, Vector};

use super::scene::apply;
use crate::geometry::{Geometry, Voxels};
use crate::scene::{Cloud, OCTOMAP_ID, OctomapUpdate, PlanningScene, voxelize};
use crate::testing::assert_names;

fn octomap(binary: bool, data: &[u8]) -> String {
    let tree = format!("{{id: OcTree, binary: {binary}, resolution: 0.5, data: {data:?}}}");
    format!("{{is_diff: true, world: {{octomap: {{header: {{frame_id: mount}}, octomap: {tree}}}}}}}")
}

fn cubes(voxels: &Voxels) -> Vec<[f32; 4]> {
    let mut cubes: Vec<_> =
        voxels.cubes().map(|c| [c.centre[0], c.centre[1], c.centre[2], c.half_extents[0].next_down()]).collect();
    cubes.sort_by(|a, b| a.partial_cmp(b).unwrap());
    cubes
}

/// Down from the root's child at +x, −y, +z towards the origin, to the cube from (0, −2, 0) to (2, 0, 2). Its
/// child 5 is occupied whole, and its child 2 has a free child 0 and an occupied child 3.
fn trees() -> [(bool, Vec<u8>); 2] {
    let binary = [&[0, 0x0c][..], &[0x30, 0].repeat(13), &[0x30, 0x08], &[0x81, 0]].concat();
    let node = |log_odds: f32, children: u8| [&log_odds.to_le_bytes()[..], &[children]].concat();
    let last = [node(1.0, 0x24), node(1.0, 0x09), node(-1.0, 0), node(0.0, 0), node(2.0, 0)].concat();
    [(true, binary), (false, [node(1.0, 0x20), node(1.0, 0x04).repeat(13), last].concat())]
}

#[test]
fn binary_and_full_octomaps_give_their_occupied_cubes() {
    for (binary, data) in trees() {
        let mut scene = PlanningScene::default();
        apply(&mut scene, &octomap(binary, &data)).unwrap();
        let object = scene.object(OCTOMAP_ID).unwrap().clone();
        let Geometry::Voxels(voxels) = &object.shapes[0].shape else { panic!() };
        assert_eq!(cubes(voxels), [[0.75, -0.25, 0.25, 0.25], [1.5, -1.5, 1.5, 0.5]]);
        assert_eq!(object.pose.translation, Vector::Z);

        for bad in [octomap(!binary, &data), octomap(binary, &data[1..]), octomap(binary, &[255; 200])] {
            assert_names(apply(&mut scene, &bad), &["octomap"]);
        }
        apply(&mut scene, "{is_diff: true, world: {collision_objects: [{operation: remove}]}}").unwrap();
        assert_eq!(scene.objects, [object]);
        apply(&mut scene, &octomap(binary, &[])).unwrap();
        assert!(scene.objects.is_empty() && scene.octomap.is_none());
    }
}

#[test]
fn a_cloud_is_read_by_its_fields_and_falls_into_cubes() {
    let points = [[0.1_f32, 0.2, 0.3], [f32::NAN, 0.0, 0.0], [0.4, 0.4, 0.4], [-0.1, 0.0, 7.0]];
    let point =
        |[x, y, z]: [f32; 3]| [&[9; 2][..], &z.to_be_bytes(), &f64::from(x).to_be_bytes(), &y.to_be_bytes()].concat();
    let data: Vec<u8> = points.chunks(2).flat_map(|row| [point(row[0]), point(row[1]), vec![0; 4]].concat()).collect();
    let fields = vec![("z", 2, 7), ("x", 6, 8), ("y", 14, 7)];
    let cloud = Cloud { width: 2, height: 2, fields, is_bigendian: true, point_step: 18, row_step: 40, data: &data };
    let read = cloud.points().unwrap();
    let frame = Pose::translation(1.0, 0.0, 0.0);
    assert_eq!(
        cubes(&voxelize(&read, frame, 0.5, |_| false).unwrap()),
        [[0.75, 0.25, 7.25, 0.25], [1.25, 0.25, 0.25, 0.25]]
    );
    assert_eq!(cubes(&voxelize(&read, frame, 0.5, |centre| centre.z < 1.0).unwrap()).len(), 1);

    assert_names(Cloud { data: &data[1..], ..cloud.clone() }.points(), &["79 bytes"]);
    assert_names(Cloud { width: 5000, height: 4001, ..cloud.clone() }.points(), &["20000000 points"]);
    assert_names(Cloud { point_step: 0, ..cloud.clone() }.points(), &["point_step"]);
    assert_names(Cloud { fields: cloud.fields[1..].to_vec(), ..cloud }.points(), &["\"z\"", "missing"]);
}

#[test]
fn a_cloud_outlives_a_full_scene_until_it_is_cleared() {
    let mut scene = PlanningScene::default();
    scene.set_cloud("camera", Voxels::new(vec![(Vector::ZERO, 0.1)]));
    apply(&mut scene, "is_diff: false").unwrap();
    assert_eq!(scene.objects.len(), 1);
    scene.clear_sensed();
    assert!(scene.objects.is_empty());
}

/// The zeroed bytes are never touched, and so take no memory.
#[test]
fn a_cloud_or_an_octomap_past_its_limit_is_refused_unread() {
    let fields = vec![("x", 0, 7), ("y", 4, 7), ("z", 8, 7)];
    let data = vec![0; (256 << 20) + 1];
    let width = 20_000_001;
    let cloud = Cloud { width, height: 1, fields, point_step: 12, data: &data[..12 * width], ..Default::default() };
    assert_names(cloud.points(), &["20000000 points"]);
    let octomap = OctomapUpdate { id: "OcTree".into(), resolution: 0.1, data, ..Default::default() };
    assert_names(octomap.voxels(), &["268435456 bytes"]);
}

#[test]
fn a_reading_stays_where_it_was_seen_although_the_base_has_moved_since() {
    let mut read = PlanningScene::default();
    apply(&mut read, &octomap(true, &trees()[0].1)).unwrap();
    let mut scene = PlanningScene { base: Pose::from_translation(Vector::X), ..PlanningScene::default() };
    scene.copy_octomap(&read);
    scene.set_cloud_seen_from(read.base, "camera", voxelize(&[Vector::ZERO], Pose::IDENTITY, 0.1, |_| false));
    let places: Vec<_> = scene.objects.iter().map(|object| object.pose.translation).collect();
    assert_eq!(places, [Vector::NEG_X, Vector::NEG_X + Vector::Z]);
}
