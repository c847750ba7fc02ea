//! Parameter tables, as people and other tools write them.

use ardfds_tables::kind::Kind;
use ardfds_tables::parameters::{self, Parameters};

const INFINITY: f64 = f64::INFINITY;
const PETAB: &str = "parameterId,parameterScale,lowerBound,upperBound,nominalValue,estimate";
const PEST: &str = "parnme,partrans,parchglim,parval1,parlbnd,parubnd,pargp,scale,offset,dercom";

fn read(text: &str) -> Parameters {
    parameters::read(text.as_bytes()).unwrap_or_else(|error| panic!("{text}: {error}"))
}

#[test]
fn every_way_to_save_the_table_gives_the_same_parameters() {
    for text in [
        "name,start,lower,upper,scale\nrate,0.5,0,,0.25\nk,-2",
        "Name the start\r\n\r\nScale;START;Unit;Name;Lower\r\n0,25;0,5;1/s;rate;0\r\n;-2;;k;-Inf\r\n;;;;",
        "\"\",\"name\",\"start\",\"lower\",\"scale\"\n1,\"rate\",0.5,0,0.25\n2,\"k\",-2,NA,NA",
        "# name start lower scale\nrate  0.5  0  0.25\n# in 2 parts\nk  -2  -inf  2",
        "name,start,lower,scale\nrate,5.0D-1,0d0,0.25\nk,-0.2D+01",
    ] {
        let table = read(text);
        assert!(table.names == ["rate", "k"] && table.start == [0.5, -2.0], "{text}");
        assert!(table.lower == Some(vec![0.0, -INFINITY]) && table.upper.is_none(), "{text}");
        assert_eq!(table.scale, Some(vec![0.25, 2.0]), "{text}");
        assert_eq!(table.notes.len(), usize::from(text.contains("Unit")), "{text}");
    }
}

#[test]
fn other_tools_spellings_give_the_same_parameters() {
    let expected = read("name,start,lower,upper,fixed\na,1,0.5,5,no\nb,2,0,,yes");
    assert!(expected.fixed == [1] && expected.upper == Some(vec![5.0, INFINITY]));
    for text in [
        "parameter,value,min,max,vary\na,1,0.5,5,True\nb,2,0,inf,False",
        "parameterId\tnominalValue\tlowerBound\tupperBound\testimate\na\t1\t0.5\t5\t1\nb\t2\t0\t\t0",
        "ParameterName;Initial;MinValue;MaxValue;Fixed\na;1;0,5;5;\nb;2;0;;1,0",
        "Parameter Name,initial value,LOWER_BOUND,upper-bound,FIXED\na,1,0.5,5,N\nb,2,0,,Y",
        "name,start,low,high,fixed,type\na,1,0.5,5,0,float\nb,2,0,,1,",
        "name,start,bounds,fixed\na,1,\"[0.5, 5]\",no\nb,2,\"(0, None)\",yes",
        "name,start,bounds,fixed\na,1,[0.5, 5],no\nb,2,[0,inf],yes",
        "name;start;bounds;fixed\na;1;[0,5; 5];no\nb;2;[0, ];yes",
        "name start bounds fixed\na 1 [0.5, 5] no\nb 2 [0 inf] yes",
    ] {
        assert_eq!(read(text), expected, "{text}");
    }
}

#[test]
fn a_table_without_starts_begins_in_the_middle_by_each_kind() {
    for text in [
        "name,lower,upper,kind\na,-1,4,\nb,0.25,64,log\nc,1,4,Integer",
        "name,min,max,type,parameterScale\na,-1,4,float,lin\nb,0.25,64,float,log10\nc,1,4,int,lin",
    ] {
        let table = read(text);
        assert!(table.start == [1.5, 4.0, 2.0] && table.notes.is_empty(), "{text}");
        assert_eq!(table.kinds, Some(vec![Kind::Real, Kind::Log, Kind::Integer]), "{text}");
    }
    let vast = read("name,min,max,kind\na,1e308,1.5e308,real\nb,3e-300,3e-300,log");
    assert_eq!(vast.start, [1.25e308, 3e-300]);
}

#[test]
fn a_fixed_parameter_needs_no_logarithm() {
    let table = read("parameterId,parameterScale,nominalValue,estimate\na,log10,0,0\nb,lin,1,1");
    assert!(table.kinds.is_none() && table.fixed == [0]);
}

#[test]
fn a_table_that_says_integer_and_log_gives_a_log_integer() {
    for (titles, cells) in [
        ("kind", "log-integer"),
        ("type", "Log Int"),
        ("type,parameterScale", "int,log10"),
        ("kind,type", "log,int"),
        ("type,log", "int,True"),
        ("kind,scale", "integer,log"),
        ("integer,log_scale", "1,yes"),
    ] {
        let table = read(&format!("name,low,high,{titles}\nbatch,2,512,{cells}"));
        assert_eq!(
            (table.kinds, table.start),
            (Some(vec![Kind::LogInteger]), vec![32.0]),
            "{titles}"
        );
    }
}

#[test]
fn every_valid_row_of_petab_gives_a_start_within_its_bounds() {
    for (row, start, lower, note) in [
        ("log10,0,100,0.5,1", 0.5, -INFINITY, ""),
        ("log10,0.25,64,0,1", 4.0, 0.25, "outside its bounds"),
        ("lin,-1,3,7,true", 1.0, -1.0, "outside its bounds"),
        ("log,0.25,64,NaN,1", 4.0, 0.25, "has no start"),
        ("log10,0,0.125,0,1", 0.125, -INFINITY, "nearest to 1"),
        ("lin,5,inf,,true", 5.0, 5.0, "nearest to 1"),
        ("lin,-inf,inf,,true", 1.0, -INFINITY, "nearest to 1"),
        ("log10,1,nan,-3,false", -3.0, 1.0, ""),
    ] {
        let table = read(&format!("{PETAB}\nk,{row}").replace(',', "\t"));
        assert_eq!((table.start, table.lower), (vec![start], Some(vec![lower])), "{row}");
        let notes = table.notes.concat();
        assert!(notes.contains(note) && notes.is_empty() == note.is_empty(), "{row}: {notes}");
    }
}

#[test]
fn the_further_columns_of_petab_and_pest_are_skipped_with_a_note() {
    let expected = read("name,start,lower,upper,kind,fixed\nk,2,0.5,9,log,no\nh,7,0,20,real,yes");
    for text in [
        format!(
            "{PETAB},priorDistribution,priorParameters\nk,log,0.5,9,2,1,rayleigh,4\nh,lin,0,20,7,0"
        ),
        format!(
            "{PETAB},objectivePriorParameters,own\nk,log,0.5,9,2,1,0;1,yes\nh,lin,0,20,7,0,3,no"
        ),
        format!("{PEST}\nk,log,factor,2,0.5,9,g,1.0,0.0,1\nh,fixed,relative,7,0,20,g,1.0,0.0,1"),
    ] {
        let mut table = read(&text);
        assert!(std::mem::take(&mut table.notes).concat().ends_with("were skipped"), "{text}");
        assert_eq!(table, expected, "{text}");
    }
}

#[test]
fn a_long_bound_holds_as_it_was_written() {
    let table = read("name,start,min,max\na,0,-9007199254740995,9223372036854775807");
    let [lower, upper] = [table.lower, table.upper].map(|side| side.unwrap()[0] as i128);
    assert_eq!((lower, upper), (-9007199254740994, (1 << 63) - 1024));
}

#[test]
fn what_is_skipped_or_filled_in_gets_a_note() {
    for (text, note) in [
        ("name,start\n#servers,3\n\"#racks\",2", "line 2, \"#servers,3\", was skipped"),
        ("name,start,unit\na,1,N\nb,1,N", "the column \"unit\" was skipped"),
        ("name,start,remark\na,1,no\nb,1,a guess", "the column \"remark\" was skipped"),
        ("id,name,,start,expr\n1,a,x,1,", "the columns \"id\", 3, \"expr\" were skipped"),
        ("parameterId,parameterName,value\nk1,Uptake,1", "\"parameterName\" was skipped"),
        ("name,start,min,max\na,1,0,4\nb,,0,4", "\"b\" has no start, and takes the middle"),
    ] {
        let notes = read(text).notes;
        assert!(notes.len() == 1 && notes[0].contains(note), "{text}: {notes:?}");
    }
}

#[test]
fn a_slip_is_refused_with_its_line_and_its_parameter() {
    for (text, words) in [
        ("name,size\na,1", "needs a header"),
        ("name,start\na,", "line 2: \"a\" has no start"),
        ("name,min,max\na,0,inf", "line 2: \"a\" has no start, nor two finite bounds"),
        ("name,min,max,fixed\na,0,1,yes", "\"a\" is fixed, but has no start"),
        ("name,min,max,kind\na,0,1,log", "\"a\" is on a log scale, so its bounds"),
        ("name,start,lower\na,1,nan", "the lower of \"a\" must be"),
        ("name,start,uper\na,1,2", "\"uper\" holds a number"),
        ("name,start,floor\na,1,NA\nb,1,-\nc,1,0", "line 4: the column \"floor\" holds a number"),
        ("name,start,locked\na,1,\nb,1,yes", "\"locked\" holds yes or no"),
        ("name,start,tune\na,1,T\nb,1,F", "\"tune\" holds yes or no"),
        ("name,start,value\na,1,1", "\"start\" and \"value\" give one thing"),
        ("name,start,vary,fixed\na,1,1,0", "\"vary\" and \"fixed\" give one thing"),
        ("name,max,bounds\na,1,[0 1]", "\"max\" and \"bounds\" give one thing"),
        ("name,start,kind,type\na,1,real,int", "give \"a\" two different kinds"),
        ("name,start,fixed\na,1,2", "the fixed of \"a\" must be yes or no, not \"2\""),
        ("name,start,vary\na,1,yes\nb,1,", "line 3: the vary of \"b\" must be yes or no"),
        ("name,start,type\na,1,choice", "integer or log-integer, not \"choice\""),
        ("name,start,kind,log\na,1,log,no", "two different kinds"),
        ("name,start\na,9007199254740993", "for \"a\", \"9007199254740993\" would be rounded"),
        ("name\tstart\na\t1,234", "line 2: \"1,234\" is ambiguous"),
        ("name,start\n\"a,1\n\"b\",2", "line 2: a quote is never closed"),
        (&format!("{PEST}\nk,tied,factor,1,0.1,9,g,1,0,1"), "the partrans of \"k\" must be"),
        (&format!("{PEST}\nk,log,factor,1,0.1,9,g,-1,0,1"), "the scale of \"k\" must be 1"),
        (&format!("{PEST}\nk,log,factor,1,0.1,9,g,1,5,1"), "the offset of \"k\" must be 0"),
        (&format!("{PETAB}\nk,lin,0,1,,0"), "\"k\" is fixed, but has no start"),
        ("name,bounds\na,\"[0, 1, 2]\"", "the bounds of \"a\" must be two numbers"),
        ("name;bounds\na;[0,1,2]", "the bounds of \"a\" must be two numbers"),
        ("name,bounds\na,5", "the bounds of \"a\" must be two numbers"),
        ("name,start\na,1\na,2", "line 3: \"a\" is listed twice"),
        ("name,start\na,1\nb,2\nTotal,3", "line 4: this row is the sum"),
        ("name,min,max,kind\na,1,9,log\nb,2,4,\nTotal,3,13,", "line 4: this row is the sum"),
        ("name,start\na,1,5", "3 cells"),
        ("name start lower upper\na 1 5", "3 cells"),
        ("name;start\na;1.500", "ambiguous"),
    ] {
        let message = parameters::read(text.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(words), "{text}: {message}");
    }
}
