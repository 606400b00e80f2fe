use super::Folder;
use crate::failure::Result;
use crate::formats::read_map;
use crate::testing::{assert_names, shared_data};

const USUAL: &str = "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196";

/// The cells and warnings of a 2 × 2 image whose top row is black and white.
fn cells(settings: &str) -> Result<(Vec<i8>, Vec<String>)> {
    let folder = Folder::new();
    let mut warnings = Vec::new();
    folder.write("map.pgm", "P2\n2 2\n255\n0 255\n205 100\n");
    let path = folder.write("map.yaml", format!("image: map.pgm\nresolution: 1\norigin: [0, 0, 0]\n{settings}"));
    Ok((read_map(&path, &mut warnings)?.rows().flatten().copied().collect(), warnings))
}

#[test]
fn each_mode_follows_map_server_and_the_bottom_row_comes_first() {
    assert_eq!(cells(USUAL).unwrap(), (vec![-1, -1, 100, 0], vec![]));
    assert_eq!(cells(&USUAL.replace("negate: 0", "negate: true")).unwrap().0, [100, -1, 0, 100]);
    assert_eq!(cells(&format!("{USUAL}\nmode: scale")).unwrap().0, [0, 91, 100, 0]);
    assert_eq!(cells(&format!("{USUAL}\nmode: raw")).unwrap().0, [-1, 100, 0, -1]);
}

#[test]
fn unknown_grey_that_loads_as_free_is_warned_of() {
    let (cells, warnings) = cells(&USUAL.replace("0.196", "0.25")).unwrap();
    assert_eq!(cells, [0, -1, 100, 0]);
    assert!(warnings[0].contains("1 cells of grey 205"));
}

#[test]
fn transparent_pixels_are_unknown() {
    let folder = Folder::new();
    let path = folder.write("map.yaml", format!("image: map.png\nresolution: 1\norigin: [0, 0, 0]\n{USUAL}"));
    let image = image::GrayAlphaImage::from_raw(2, 1, vec![255, 254, 255, 255]).unwrap();
    image.save(path.with_extension("png")).unwrap();
    assert_eq!(read_map(&path, &mut Vec::new()).unwrap().row(0), [-1, 0]);
}

#[test]
fn faults_name_their_field() {
    assert_names(cells("negate: 0\nfree_thresh: 0.1"), &["map.yaml", "occupied_thresh is missing"]);
    assert_names(cells(&USUAL.replace("0.65", "65")), &["occupied_thresh 65"]);
    assert_names(cells(&format!("{USUAL}\nmode: fancy")), &["mode \"fancy\""]);
}

#[test]
#[ignore = "needs maps in UMBRA_DATA"]
fn shared_maps_have_map_servers_cell_counts() {
    let data = shared_data();
    let read = |name| read_map(&data.join(format!("maps/{name}.yaml")), &mut Vec::new()).unwrap();
    for (name, expected) in [
        ("depot", [604, 307, 5947, 179481]),
        ("warehouse", [1006, 1674, 30951, 1422292]),
        ("tb3_sandbox", [384, 384, 870, 7903]),
        // Its pixels of grey 254 lie between the thresholds, and their cost of 0.39 rounds to 0.
        ("depot_speed", [604, 307, 3735, 123746]),
        ("testmap", [10, 10, 29, 71]),
        ("testmap2", [12, 12, 56, 88]),
        ("100by100_20", [2000, 2000, 824415, 3175585]),
        ("smoothers_world", [300, 300, 10576, 79424]),
        ("TenByTen", [10, 10, 20, 78]),
        ("maze", [670, 669, 10650, 313351]),
    ] {
        let grid = read(name);
        let count = |value| grid.rows().flatten().filter(|&&cell| cell == value).count();
        assert_eq!([grid.width, grid.height, count(100), count(0)], expected, "{name}");
    }
    let turned = read("testmap");
    assert_eq!((turned.origin, turned.cell(0, 1)), ([2.0, 3.0, 1.0], 100));
}

#[test]
fn every_kind_of_image_gives_the_same_cells() {
    let folder = Folder::new();
    let greys = [0, 255, 205, 254];
    let wide = |most: u32| greys.map(|grey| ((u32::from(grey) * most + 127) / 255) as u16);
    let mut names = vec!["text.pgm", "a map.PGM", "wide.pgm", "ten bits.pgm"];
    folder.write(names[0], "\u{feff}P2\r\n# CREATOR: GIMP\r\n2 2\r\n255\r\n0 255\r\n205 254\r\n");
    folder.write(names[1], [b"P5\n# caf\xe9\n2 2\n255\n", &greys[..]].concat());
    folder.write(names[2], [b"P5 2 2 65535\n", wide(65535).map(u16::to_be_bytes).as_flattened()].concat());
    folder.write(names[3], [b"P5 2 2 1023\n", wide(1023).map(u16::to_be_bytes).as_flattened()].concat());
    let grey = image::DynamicImage::from(image::GrayImage::from_raw(2, 2, greys.into()).unwrap());
    for (name, image) in [
        ("grey.png", grey.clone()),
        ("wide.png", grey.to_luma16().into()),
        ("colour.png", grey.to_rgb8().into()),
        ("alpha.png", grey.to_rgba16().into()),
        ("grey.bmp", grey.clone()),
        ("colour.bmp", grey.to_rgb8().into()),
        ("alpha.bmp", grey.to_rgba8().into()),
    ] {
        image.save(folder.0.path().join(name)).unwrap();
        names.push(name);
    }
    let address = format!("file://{}/a%20map.PGM", folder.0.path().display());
    for name in names.into_iter().chain([address.as_str()]) {
        let path = folder.write("map.yaml", format!("image: {name}\nresolution: '1'\norigin: [0, 0, 0]\n{USUAL}"));
        assert_eq!(read_map(&path, &mut Vec::new()).unwrap().rows().collect::<Vec<_>>(), [[-1, 0], [100, 0]], "{name}");
    }
}

#[test]
fn a_misspelt_key_is_named_with_the_right_one() {
    assert!(cells(&format!("{USUAL}\nmod: raw")).unwrap().1[0].contains("did you mean \"mode\""));
    assert_names(cells(&USUAL.replace("free_thresh", "free_tresh")), &["free_thresh is missing", "\"free_tresh\""]);
}
