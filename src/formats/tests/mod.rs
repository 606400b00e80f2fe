mod map;
mod mesh;
mod moveit;
mod robot;

use std::path::PathBuf;

use super::text::decode;
use crate::testing::assert_names;

/// A scratch folder.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }
}

#[test]
fn text_reads_the_same_however_it_was_saved() {
    for saved in ["a: é\r\nb", "\u{feff}a: é\nb", "a: é\rb"] {
        let wide = |bytes: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        for bytes in [saved.into(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
            assert_eq!(decode(&bytes).unwrap(), "a: é\nb");
        }
    }
    assert_names(decode(b"a: 1\nb: \xe9"), &["line 2", "UTF-8"]);
}
