use proptest::prelude::*;

use super::*;
use crate::machine::Source;

fn found(typed: &str) -> Result<String, String> {
    Catalogue::presets().find(typed).map(|bearing| bearing.name.clone()).map_err(|error| error.to_string())
}

#[test]
fn released_names_keep_their_meaning() {
    for (typed, name) in [
        ("6205", "SKF 6205-2RS JEM"),
        ("skf 6205", "SKF 6205-2RS JEM"),
        ("6205-2RS", "SKF 6205-2RS JEM"),
        ("skf6203", "SKF 6203-2RS JEM"),
        ("nsk 6205", "NSK 6205"),
        ("NSK", "NSK 6205"),
        ("FAG 6203", "FAG 6203"),
        ("mtk 6203", "IBU/MTK 6203"),
        ("6206", "SKF 6206"),
        ("za 2115", "Rexnord ZA-2115"),
        ("2115", "Rexnord ZA-2115"),
        ("rexnord", "Rexnord ZA-2115"),
        ("UER204", "LDK UER204"),
        ("qj212", "FAG QJ212TVP"),
        ("er-10k", "MB ER-10K"),
        ("er16", "ER16K"),
        ("nice", "NICE"),
    ] {
        assert_eq!(found(typed).as_deref(), Ok(name), "{typed}");
    }
    for bearing in Catalogue::presets().bearings() {
        assert_eq!(found(&bearing.name).as_ref(), Ok(&bearing.name));
    }
}

#[test]
fn makers_seals_and_clearance_leave_the_size_as_it_is() {
    for typed in [
        "6309-2Z/C3",
        "6309 ZZ C3",
        "6309zzc3",
        "63092RS",
        "6309 2 RS",
        "SKF 6309-2RS1/C3GJN",
        "6309.2ZR.C3 FAG",
        "6309LLU/5K",
        "6309/C3VL0241",
        "6309‑2Z",
    ] {
        assert_eq!(found(typed).as_deref(), Ok("6309"), "{typed}");
    }
    for (typed, name) in [
        ("6205-2Z/C3", "SKF 6205-2RS JEM"),
        ("NSK 6205 ZZ", "NSK 6205"),
        ("6202-Z", "6202"),
        ("6202Z", "6202"),
        ("NSK6309DDUCM", "NSK 6309"),
        ("GMN 6004-2RS", "GMN 6004"),
        ("nu206e/c3", "NU 206 E"),
        ("205KDD", "205K"),
    ] {
        assert_eq!(found(typed).as_deref(), Ok(name), "{typed}");
    }
}

#[test]
fn a_suffix_that_may_change_the_geometry_is_never_guessed() {
    for typed in ["6205 ETN9", "6205-C-2Z", "NU 205 ECP", "NU 205 V", "6309 A"] {
        assert!(found(typed).unwrap_err().contains("different internal geometry"), "{typed}");
    }
    for typed in ["211", "212", "204", "620", "60/22", "62205-2RS", "63009", "NU 2066", "W 6205", "22299", "", "--"] {
        assert!(found(typed).unwrap_err().starts_with("no bearing is called"), "{typed}: {:?}", found(typed));
    }
    assert!(found("211").unwrap_err().contains("choose from 6211"));
}

#[test]
fn makers_that_differ_are_named_or_allowed_for() {
    let presets = Catalogue::presets();
    for size in ["6202", "6203"] {
        assert!(presets.find(size).unwrap().remark_on_makers().unwrap().contains("8 rolling elements but NTN has 7"));
        assert!(presets.find(&format!("NTN {size}")).unwrap().orders().bpfo < Some(2.7));
    }
    for size in ["6201", "6204", "6205", "6206", "6208", "6309"] {
        let general = presets.find(size).unwrap();
        assert!(general.remark_on_makers().unwrap().contains("makers differ"), "{size}");
        for maker in presets.entries.iter().filter(|entry| entry.basic == size && entry.origin == Origin::Standard) {
            let gap = maker.bearing.orders().bpfo.unwrap() / general.orders().bpfo.unwrap() - 1.0;
            assert!(gap.abs() <= general.spread(Source::OuterRace), "{}", maker.bearing.name);
        }
    }
    assert_eq!(presets.find("GMN 6208").unwrap().spread(Source::OuterRace), 0.0);
    assert!(presets.find("NU 206").unwrap().remark_on_makers().unwrap().contains("one maker"));
}

#[test]
fn every_standard_geometry_gives_the_orders_listed_beside_it() {
    let check = |row: &table::Row| {
        let orders = row.bearing("designation")?.orders();
        for (column, order) in [("bpfo", orders.bpfo), ("bpfi", orders.bpfi), ("bsf", orders.bsf), ("ftf", orders.ftf)]
        {
            // A bearing that is known only by a range of counts has no spin.
            let Some(listed) = row.cell(column).map(|cell| cell.parse::<f64>().unwrap()) else { continue };
            assert!((order.unwrap() / listed - 1.0).abs() < 1e-3, "{:?} {column}", row.cell("designation"));
        }
        Ok(row.cell("designation").unwrap().to_owned())
    };
    for designation in table::rows(include_str!("standard.csv"), "designation", check).unwrap() {
        assert!(found(&designation).is_ok(), "{designation}");
    }
}

#[test]
fn a_search_narrows_as_more_is_typed() {
    let presets = Catalogue::presets();
    let names = |typed| presets.search(typed).iter().map(|entry| entry.bearing.name.as_str()).collect::<Vec<_>>();
    assert_eq!(names("").len(), presets.bearings().len());
    assert_eq!(names("630")[..2], ["6300", "6301"]);
    assert_eq!(names("6309-2Z/C3"), ["6309", "Timken 6309", "Koyo 6309", "NSK 6309", "NTN 6309"]);
    assert_eq!(names("6309-2"), names("6309-2Z/C3"));
    assert!(names("spherical").contains(&"22205 E1") && !names("spherical").contains(&"6205"));
}

#[test]
fn the_users_own_bearing_goes_before_a_built_in_size() {
    let catalogue = Catalogue::from_csv("name,bpfo\nPump 6309 DE,3.3\n6310,3.4\n").unwrap().with_presets();
    for (typed, bpfo) in [("6309", 3.3), ("6310-2Z", 3.4), ("SKF 6310", 3.4)] {
        assert_eq!(catalogue.find(typed).unwrap().orders().bpfo, Some(bpfo), "{typed}");
    }
}

#[test]
fn a_european_table_mixes_geometry_and_orders_and_overrides_presets() {
    let text = "\u{feff}Name;Site;Elements;Element diameter (mm);Pitch diameter (mm);BPFO;BPFI\r\n\
                    Pump 7;north;9;7,94;39,04;;\r\n;;;;;;\r\nnice;south;;;;3,1;4,9\r\n";
    let catalogue = Catalogue::from_csv(text).unwrap().with_presets();
    assert_eq!(catalogue.find("pump").unwrap().orders(), catalogue.find("SKF 6205").unwrap().orders());
    assert_eq!(catalogue.find("NICE").unwrap().orders().bpfo, Some(3.1));
    assert_eq!(catalogue.bearings().len(), Catalogue::presets().bearings().len() + 1);
}

#[test]
fn a_bad_table_names_its_line() {
    let message = |text| Catalogue::from_csv(text).unwrap_err().to_string();
    assert!(message("").contains("no column \"name\""));
    assert!(message("name,bpfo\n").contains("lists no bearing"));
    assert!(message("name,bpfo\na,3\nb,three\n").starts_with("line 3 of the catalogue: bpfo is \"three\""));
    assert!(message("name,elements\na,9\n").contains("neither"));
    assert!(message("name,elements,element_diameter_mm,pitch_diameter_mm\na,8.5,5,40\n").contains("whole number"));
}

proptest! {
    #![proptest_config(crate::seeded(100))]
    #[test]
    fn any_text_finds_a_bearing_or_a_remedy(typed in "(SKF|NU|İ)? ?[0-9²]{0,5}[-/ ]?[2ZRSCéß]{0,40}") {
        let presets = Catalogue::presets();
        match presets.find(&typed) {
            Ok(bearing) => prop_assert_eq!(&presets.search(&typed)[0].bearing, bearing),
            Err(error) => prop_assert!(error.to_string().contains("choose from")),
        }
    }
}
