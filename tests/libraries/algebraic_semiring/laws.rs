use algebraic_semiring::algebra::{HalfGroup, Letter, Monoid, Polynomial};
use algebraic_semiring::textbook::{Maps, Pairs};
use algebraic_semiring::{Count, Division, Grammar, Semiring, Symbol};
use fastrand::Rng;

type Element = (HalfGroup<u8>, Vec<u8>);

fn letter<T>(symbol: T, random: &mut Rng) -> Letter<T> {
    if random.bool() {
        Letter::Plain(symbol)
    } else {
        Letter::Barred(symbol)
    }
}

fn element(random: &mut Rng) -> Element {
    (
        (0..random.u8(..5))
            .map(|_| letter(random.u8(..2), random))
            .collect(),
        (0..random.u8(..2)).collect(),
    )
}

fn polynomial(random: &mut Rng) -> Polynomial<Element, Count> {
    (0..random.u8(..4))
        .map(|_| (element(random), random.u64(..3).into()))
        .collect()
}

#[test]
fn the_product_of_the_half_group_and_the_free_monoid_is_a_monoid() {
    let random = &mut Rng::with_seed(1);
    for _ in 0..2_000 {
        let [a, b, c] = [(); 3].map(|()| element(random));
        assert_eq!(a.then(&b).then(&c), a.then(&b.then(&c)));
        assert_eq!(
            (a.then(&Element::identity()), Element::identity().then(&a)),
            (a.clone(), a)
        );
    }
}

#[test]
fn polynomials_are_a_semiring_whose_product_does_not_commute() {
    let (random, mut commutes) = (&mut Rng::with_seed(2), true);
    for _ in 0..500 {
        let [a, b, c] = [(); 3].map(|()| polynomial(random));
        assert_eq!(
            (a.plus(&b), a.plus(&b).plus(&c)),
            (b.plus(&a), a.plus(&b.plus(&c)))
        );
        assert_eq!(a.times(&b).times(&c), a.times(&b.times(&c)));
        assert_eq!(a.times(&b.plus(&c)), a.times(&b).plus(&a.times(&c)));
        assert_eq!(a.plus(&b).times(&c), a.times(&c).plus(&b.times(&c)));
        assert_eq!(
            [a.plus(&Polynomial::zero()), a.times(&Polynomial::one())],
            [a.clone(), a.clone()]
        );
        assert_eq!(a.times(&Polynomial::zero()), Polynomial::zero());
        commutes &= a.times(&b) == b.times(&a);
    }
    assert!(!commutes);
}

#[test]
fn g_and_delta_are_homomorphisms_under_any_division() {
    let grammar: Grammar = "S -> aA | SS\nA -> AB | a\nB -> b".parse().unwrap();
    let symbols: Vec<Symbol> = grammar
        .nonterminals()
        .map(Symbol::from)
        .chain(grammar.terminals().map(Symbol::from))
        .collect();
    let random = &mut Rng::with_seed(3);
    for _ in 0..200 {
        let [first, second] = [(); 2].map(|()| {
            symbols
                .iter()
                .copied()
                .filter(|_| random.bool())
                .collect::<Vec<_>>()
        });
        let maps = Maps::new(&grammar, &Division::new(first, second));
        let mut pairs = || -> Pairs {
            (0..random.u8(..3))
                .map(|_| (letter(symbols[random.usize(..5)], random), vec![]))
                .collect()
        };
        let [a, b]: [Polynomial<Pairs>; 2] =
            [(); 2].map(|()| [(pairs(), true), (pairs(), true)].into_iter().collect());
        assert_eq!(
            (maps.g(&a.times(&b)), maps.g(&a.plus(&b))),
            (maps.g(&a).times(&maps.g(&b)), maps.g(&a).plus(&maps.g(&b)))
        );
        assert_eq!(
            maps.delta(&maps.g(&a).times(&b)),
            maps.delta(&maps.g(&a)).times(&maps.delta(&b))
        );
    }
}
