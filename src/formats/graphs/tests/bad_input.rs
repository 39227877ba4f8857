use super::opentcs::MODEL;
use super::rmf::{BUILDING, NAV_GRAPH};
use super::*;

fn lif() -> String {
    lif::site(lif::arc(0.0)).to_string()
}

#[test]
fn pictures_and_ros_maps_are_no_graphs() {
    for content in ["<svg><model/></svg>", "image: a.pgm\nresolution: 0.05", r#"{"image": "a.pgm"}"#] {
        assert!(!is_graph(&Text::new("plant", content)));
        refuses(content, &["no route graph"]);
    }
}

#[test]
fn a_refusal_names_the_element() {
    refuses(lif().replace(r#""endNodeId":"b""#, r#""endNodeId":"z""#), &["edge `ab`: endNodeId is `z`"]);
    refuses(lif().replace(r#""nodeId":"b""#, r#""nodeId":"a""#), &["two nodes", "`a`"]);
    refuses(lif().replacen(r#""x":2.0"#, r#""x":"NaN""#, 1), &["node `a`: nodePosition.x is `NaN`"]);
    refuses(lif().replacen(r#""x":2.0"#, r#""x":2e7"#, 1), &["node `a`", "10,000 km"]);
    refuses(MODEL.replace("4000", "4,0"), &["plant:4:", "point `b`: positionX is `4,0`"]);
    refuses(MODEL.replace(r#"point="b""#, r#"point="z""#), &["plant:13:", "link: point is `z`"]);
    refuses(NAV_GRAPH.replace("[0, 1, {}]", "[0, 2, {}]"), &["levels.L2.lanes[0][1] is `2`", "below 2"]);
    refuses(format!("// exported\n{}", lif()), &["plant:1:", "not valid JSON"]);
    refuses("\n", &["empty"]);
    refuses(r#"{"layouts": []}"#, &["no nodes"]);
}

#[test]
fn what_would_fill_memory_or_the_stack_is_refused() {
    let doubling = (1..60).map(|at| format!("a{at}: &a{at} [*a{0}, *a{0}]\n", at - 1));
    refuses(format!("levels: &a0 [x]\n{}", String::from_iter(doubling)), &["aliases"]);
    refuses("levels: &a [*a]", &["alias"]);
    refuses(format!("levels:\n  {}x", "- ".repeat(100_000)), &["nested"]);
    refuses(format!(r#"{{"layouts": {}"#, "[".repeat(100_000)), &["not valid JSON"]);
    refuses(format!("<model>{}", "<a>".repeat(100_000)), &["not valid XML"]);
    refuses(r#"<!DOCTYPE model [<!ENTITY a "b">]><model name="&a;"/>"#, &["DOCTYPE"]);
    let points = (0..=200_000).map(|at| format!(r#"<point name="{at}" xPosition="1"/>"#));
    refuses(format!("<model>{}</model>", String::from_iter(points)), &["200,000 nodes"]);
}

#[test]
fn a_file_that_is_cut_short_or_has_an_odd_number_is_refused_or_sound() {
    for content in [&lif(), &nav2::graph().to_string(), MODEL, BUILDING, NAV_GRAPH] {
        let cut = (0..content.len()).step_by(7).map(|end| content[..end].to_owned());
        let digits = content.match_indices(|c: char| c.is_ascii_digit());
        let odd = digits.flat_map(|(at, _)| {
            ["", "0", "-1", "1e308", "1e-320", "null"]
                .map(|new| format!("{}{new}{}", &content[..at], &content[at + 1..]))
        });
        for PlantFile { plant, .. } in
            cut.chain(odd).filter_map(|changed| read(&Text::new("plant", &changed)).ok())
        {
            let bends = plant.edges.iter().flat_map(|edge| &edge.bends_m);
            assert!(
                plant
                    .nodes
                    .iter()
                    .map(|node| &node.at_m)
                    .chain(bends)
                    .flatten()
                    .all(|metres| metres.abs() <= 1e7)
            );
            let level = |node: usize| plant.nodes[node].level;
            assert!(
                plant.edges.iter().all(|edge| edge.from != edge.to && level(edge.from) == level(edge.to))
            );
        }
    }
}
