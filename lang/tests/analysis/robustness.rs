//! Whatever is typed, the analysis ends, and it never withholds a verdict without saying why.

use crate::harness::analysis;

const MODEL: &str = "const int N = 2 ; typedef scalar [ N ] id_t ; \
    typedef struct { int [ 0 , N ] a ; bool b [ 2 ] ; } pair ; pair p = { 1 , { true , false } } , q ; \
    clock x [ id_t ] ; urgent broadcast chan go [ N ] ; chan c ; double d = 0.5 ; chan priority c < default ; \
    pair copy ( const pair & r , int k ) { pair s = r ; for ( i : int [ 0 , 1 ] ) s . b [ i ] = k > i ; return s ; } \
    void reset ( clock & z ) { z = 0 ; } \
    process P ( const id_t id , int & n ) { state a { x [ id ] <= N } , b ; commit b ; init a ; trans \
      a -> b { select k : int [ 0 , 1 ] ; guard p == q || n < k ; sync go [ k ] ! ; assign q = copy ( p , k ) , reset ( x [ id ] ) ; } , \
      b -> a { guard x [ id ] > 1 ; sync c ? ; assign n += n > 0 ? 1 : 0 ; } ; } \
    int m ; Q ( const id_t id ) = P ( id , m ) ; system Q ; initially m == 0 ; \
    prop ok ( id_t i ) = Q ( i ) . a --> [ <= N ] Q ( i ) . b ; \
    @ players ( Q ( 0 ) ) spec s : forall ( i : id_t ) ok ( i ) && freeze z in E [ z < 2 U deadlock ] ; \
    spec t : sup { Q ( m ) . a } : m , p . a ;";

#[track_caller]
fn assert_explained(text: &str) {
    let analysis = analysis(text);
    let is_explained = analysis.has_errors() || analysis.unsupported.is_some();
    assert!(analysis.network.is_some() || is_explained || analysis.system.is_none(), "{text}");
    let is_blocked = |spec: &ananke_lang::Spec| spec.query == Err(ananke_lang::Blocked::Model);
    assert!(is_explained || !analysis.specs.iter().any(is_blocked), "{text}");
    for span in analysis.diagnostics.iter().map(|diagnostic| diagnostic.span) {
        assert!(text.get(span.range()).is_some(), "{text}");
    }
}

#[test]
fn every_prefix() {
    assert!(analysis(MODEL).specs.iter().all(|spec| spec.query.is_ok()));
    MODEL.match_indices(' ').for_each(|(end, _)| assert_explained(&MODEL[..end]));
}

/// Most such slips still parse, so they reach the later passes.
#[test]
fn one_name_in_the_place_of_another() {
    let words: Vec<_> = MODEL.split_whitespace().collect();
    let is_name = |word: &str| word.len() <= 5 && word.starts_with(char::is_alphanumeric);
    let names =
        ["N", "id_t", "pair", "p", "x", "go", "d", "copy", "P", "Q", "a", "ok", "m", "7", "void"];
    for position in (0..words.len()).filter(|&position| is_name(words[position])) {
        for name in names {
            let mut changed = words.clone();
            changed[position] = name;
            assert_explained(&changed.join(" "));
        }
    }
}
