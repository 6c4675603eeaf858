use super::*;

#[test]
fn the_sample_models_load() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/models")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "tam") {
            let system = system(&std::fs::read_to_string(&path).unwrap());
            assert!(system.properties.len() > 0 && system.warnings.is_empty(), "{path:?}");
        }
    }
}
