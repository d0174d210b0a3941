//! Small models in which two reductions meet, each of a shape that has broken them or easily could.

use crate::compare::assert_answers;
use crate::oracle::Answer::*;

#[test]
fn symmetry_and_a_dead_field_between_two_that_are_read() {
    assert_answers(
        "typedef int[0, 1] id_t;
         struct { bool free; bool used; } slot[id_t];
         id_t n; clock z; chan c;
         process P(const id_t i) { clock x; state idle { z <= 1 }, done, busy { x <= 2 }; init idle;
           trans idle -> busy { guard z == 1; assign x = 0, z = 0; },
                 busy -> done { guard x == 2; sync c?; assign slot[i].used = true; }; }
         process M() { state a, b; init a;
           trans a -> b { select j : id_t; sync c!; assign slot[j].used = false, slot[1 - j].used = false; },
                 b -> a { guard !slot[n].free; assign n = 1 - n; }; }
         system P, M;
         spec time_stops: A<> false;
         spec can_finish: A[] E<> forall (i : id_t) P(i).done;",
        &[Fails, Holds],
    );
}
