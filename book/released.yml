# Every address of releases 774a445, 515c6b5 and dfd67a2. The site forwards them, and a test follows them.
#   now:      the page's name today, if it has moved
#   source:   the ending of its download under _sources, unless that is .ipynb
#   kept:     anchors that the page still has
#   targets:  what each other anchor stands for: an anchor of that page, or a numbered item anywhere.
#             `make numbers` keeps these numbers current.

book/api:
  source: .md
  kept:
    api-reference the-model-and-its-rates plurality_lib.even_split plurality_lib.transition_rates
    plurality_lib.log_transition_rates exact-solutions plurality_lib.mean_time plurality_lib.log_mean_time
    plurality_lib.time_std plurality_lib.time_quantiles plurality_lib.survival plurality_lib.extinction_law
    plurality_lib.evolve plurality_lib.Evolution plurality_lib.win_probabilities plurality_lib.win_map
    plurality_lib.WinMap plurality_lib.rate_matrix plurality_lib.RateMatrix plurality_lib.passage_times monte-carlo
    plurality_lib.simulate plurality_lib.Runs plurality_lib.sample_paths infinitely-many-voters plurality_lib.region
    plurality_lib.flow plurality_lib.conversion_cost plurality_lib.cheapest_intervention plurality_lib.Intervention
    every-result plurality_lib.Runs.parameters plurality_lib.Runs.to_frame grids-of-parameters plurality_lib.sweep
    plurality_lib.SweepInterrupted module-plurality_lib.plots figures plurality_lib.plots.gain_map
    plurality_lib.plots.region_boundaries plurality_lib.plots.region_map plurality_lib.plots.simplex_axes
    plurality_lib.plots.simplex_heatmap plurality_lib.plots.simplex_path plurality_lib.plots.to_plane
    plurality_lib.plots.use_style plurality_lib.apportion any-chain plurality_lib.build_chain
    plurality_lib.hitting_probabilities plurality_lib.passage_survival plurality_lib.stationary_law
    plurality_lib.simulate_network rare-runs plurality_lib.estimate_mean_time plurality_lib.MeanEstimate
    plurality_lib.MeanEstimate.mean module-plurality_lib.book the-book-s-displays plurality_lib.book.Control
    plurality_lib.book.animation plurality_lib.book.checked plurality_lib.book.equations plurality_lib.book.explorer
    plurality_lib.book.latex plurality_lib.book.live_election plurality_lib.book.live_intervention
    plurality_lib.book.live_network plurality_lib.book.live_race plurality_lib.book.live_simplex
    plurality_lib.book.note plurality_lib.book.number plurality_lib.book.phase_diagram plurality_lib.book.show
    plurality_lib.book.slider plurality_lib.book.table
  targets: {
    plurality_lib.plots.Control: plurality_lib.book.Control,
    plurality_lib.plots.animation: plurality_lib.book.animation,
    plurality_lib.plots.checked: plurality_lib.book.checked,
    plurality_lib.plots.equations: plurality_lib.book.equations,
    plurality_lib.plots.explorer: plurality_lib.book.explorer, plurality_lib.plots.latex: plurality_lib.book.latex,
    plurality_lib.plots.live_election: plurality_lib.book.live_election,
    plurality_lib.plots.live_intervention: plurality_lib.book.live_intervention,
    plurality_lib.plots.live_race: plurality_lib.book.live_race,
    plurality_lib.plots.live_simplex: plurality_lib.book.live_simplex,
    plurality_lib.plots.note: plurality_lib.book.note, plurality_lib.plots.number: plurality_lib.book.number,
    plurality_lib.plots.phase_diagram: plurality_lib.book.phase_diagram,
    plurality_lib.plots.show: plurality_lib.book.show, plurality_lib.plots.slider: plurality_lib.book.slider,
    plurality_lib.plots.table: plurality_lib.book.table }

book/contributing:
  source: .md
  kept:
    contributing architecture the-live-figures adding-a-chapter the-site-and-the-pdf

book/guide:
  source: .md
  kept:
    library-guide conventions how-long-does-consensus-take who-wins draw-samples when-the-sample-mean-misleads
    change-who-is-heard change-the-model results-as-tables infinitely-many-voters sweep-a-grid accuracy-and-limits
    from-a-poll-to-each-party-s-chance seeds-and-versions keep-the-contacts-fixed

book/introduction:
  kept:
    does-a-third-option-speed-up-consensus the-answer-in-one-picture and-with-more-options what-we-find
    how-to-read-this-book how-to-run-it
  targets: {
    figure-0-1: Figure 0.1, figure-0-2: Figure 0.2, figure-0-3: Figure 0.3, figure-0-4: Figure 0.4,
    table-0-1: Table 0.1 }

book/notation:
  source: .md
  kept:
    notation the-model times many-voters

book/performance:
  source: .md
  kept:
    performance speed growth-with-the-number-of-voters at-the-limits
    where-the-speed-comes-from the-error-of-a-leap the-live-figures the-notebooks-in-binder means-that-rare-runs-carry
    fixed-networks
  targets: {many-opinions-many-voters-and-the-first-call: many-opinions-and-many-voters}

book/references:
  source: .md
  kept:
    references how-to-cite the-paper related-work numerical-methods

book/results:
  source: .md
  kept:
    index-of-results

notebooks/01_model:
  kept:
    the-model one-update what-p-does paths-on-the-simplex two-clocks where-the-model-comes-from what-we-found
    exercises
  targets: {
    eq-1-1: Eq. (1.1), figure-1-1: Figure 1.1, figure-1-2: Figure 1.2, figure-1-3: Figure 1.3, result-1-1: Result 1.1,
    table-1-1: Table 1.1, table-1-2: Table 1.2 }

notebooks/02_master_equation:
  kept:
    the-master-equation the-exact-rates the-generator first-passage-times the-whole-distribution-and-monte-carlo
    why-an-ordinary-solver-fails elimination-without-subtraction distributions-at-long-times sampling-a-time-of-10-30
    what-we-found exercises
  targets: {
    eq-2-1: Eq. (2.1), eq-2-2: Eq. (2.2), eq-2-3: Eq. (2.3), eq-2-4: Eq. (2.4), eq-2-5: Eq. (2.5), eq-2-6: Eq. (2.6),
    eq-2-7: Eq. (2.7), figure-2-1: Figure 2.1, figure-2-2: Figure 2.2, figure-2-3: Figure 2.3, figure-2-4: Figure 2.4,
    result-2-1: Result 2.1, table-2-1: Table 2.1, table-2-2: Table 2.2, table-2-3: Table 2.3, table-2-4: Table 2.4,
    table-2-5: Table 2.5 }

notebooks/03_gaussian_rates:
  kept:
    from-binomial-sums-to-step-functions two-margins-decide-a-move the-gaussian-rate the-step-function
    three-descriptions-and-a-simulation the-boundary-layer how-fast-the-error-falls where-the-gaussian-fails
    when-the-second-margin-matters what-we-found exercises
  targets: {
    eq-3-1: Eq. (3.1), eq-3-2: Eq. (3.2), eq-3-3: Eq. (3.3), eq-3-4: Eq. (3.4), eq-3-5: Eq. (3.5), eq-3-6: Eq. (3.6),
    eq-3-7: Eq. (3.7), eq-3-8: Eq. (3.8), eq-3-9: Eq. (3.9), eq-3-10: Eq. (3.10), figure-3-1: Figure 3.1,
    figure-3-2: Figure 3.2, figure-3-3: Figure 3.3, figure-3-4: Figure 3.4, figure-3-5: Figure 3.5,
    figure-3-6: Figure 3.6, result-3-1: Result 3.1, result-3-2: Result 3.2, result-3-3: Result 3.3,
    table-3-1: Table 3.1, table-3-2: Table 3.2, table-3-3: Table 3.3, table-3-4: Table 3.4, table-3-5: Table 3.5,
    table-3-6: Table 3.6 }

notebooks/04_regions_and_characteristics:
  kept:
    regions-and-characteristics the-partition expanding-the-master-equation attractors-and-edges crossing-a-boundary
    do-finite-populations-follow the-totally-fragmented-start what-we-found exercises back-to-the-sector
  targets: {
    eq-4-1: Eq. (4.1), eq-4-2: Eq. (4.2), eq-4-3: Eq. (4.3), eq-4-4: Eq. (4.4), eq-4-5: Eq. (4.5),
    figure-4-1: Figure 4.1, figure-4-2: Figure 4.2, figure-4-3: Figure 4.4, figure-4-3b: Figure 4.3,
    figure-4-4: Figure 4.5, figure-4-4b: Figure 4.4, figure-4-5: Figure 4.6, figure-4-5b: Figure 4.5,
    figure-4-6: Figure 4.6, result-4-1: Result 4.1, result-4-2: Result 4.2, table-4-1: Table 4.1,
    table-4-2: Table 4.2, table-4-3: Table 4.3, table-4-4: Table 4.4, table-4-5: Table 4.5, table-4-6: Table 4.6,
    table-4-7: Table 4.7 }

notebooks/05_intervention_cost:
  kept:
    the-cost-of-intervention the-price-of-one-conversion converting-at-once hitchhiking-when-p-12 id1
    the-three-costs-together a-search-that-knows-no-formula from-any-start trying-it-on-a-finite-population
    what-we-found exercises
  targets: {
    eq-5-1: Eq. (5.1), eq-5-2: Eq. (5.2), eq-5-3: Eq. (5.3), eq-5-4: Eq. (5.4), eq-5-5: Eq. (5.5),
    figure-5-1: Figure 5.1, figure-5-2: Figure 5.2, figure-5-3: Figure 5.3, figure-5-4: Figure 5.4,
    figure-5-5: Figure 5.5, figure-5-6: Figure 5.6, figure-5-7: Figure 5.7, result-5-1: Result 5.1,
    result-5-2: Result 5.2, table-5-1: Table 5.1, table-5-2: Table 5.2, table-5-3: Table 5.3, table-5-4: Table 5.4 }

notebooks/06_finite_population:
  kept:
    how-a-finite-population-spreads snapshots three-films the-mass-in-each-basin why-the-rush-happens what-we-found
    exercises
  targets: {
    eq-6-1: Eq. (6.1), figure-6-1: Figure 6.1, figure-6-2: Figure 6.2, figure-6-3: Figure 6.3, figure-6-4: Figure 6.4,
    figure-6-5: Figure 6.5, figure-6-6: Figure 6.6, table-6-1: Table 6.1, table-6-2: Table 6.2, table-6-3: Table 6.3,
    table-6-4: Table 6.4 }

notebooks/07_two_stages:
  kept:
    two-stages-to-consensus the-whole-journey the-first-stage an-exact-decomposition where-the-first-stage-ends
    the-chance-of-a-short-cut the-approximation-for-p-tfrac12 the-bound-for-p-tfrac12 the-two-exponents what-we-found
    exercises how-fast-the-short-cut-closes above-one-third-the-price-of-balance below-one-third-uphill
    a-test-on-both-sides
  targets: {
    eq-7-1: Eq. (7.1), eq-7-2: Eq. (7.2), eq-7-3: Eq. (7.3), eq-7-4: Eq. (7.4), eq-7-5: Eq. (7.5), eq-7-6: Eq. (7.6),
    eq-7-7: Eq. (7.7), figure-7-1: Figure 7.1, figure-7-2: Figure 7.2, figure-7-3: Figure 7.3, figure-7-4: Figure 7.4,
    figure-7-5: Figure 7.5, figure-7-6: Figure 7.6, figure-7-7: Figure 7.7, figure-7-8: Figure 7.8,
    figure-7-9: Figure 7.9, result-7-1: Result 7.1, result-7-2: Result 7.2, table-7-1: Table 7.1,
    table-7-2: Table 7.2, table-7-3: Table 7.3, table-7-4: Table 7.4, table-7-5: Table 7.5, table-7-6: Table 7.6,
    table-7-7: Table 7.7, table-7-8: Table 7.8, table-7-9: Table 7.9, table-7-10: Table 7.10, table-7-11: Table 7.11,
    table-7-12: Table 7.12 }

notebooks/08_more_options:
  kept:
    do-more-options-mean-faster-consensus where-does-a-third-opinion-help from-two-to-ten-opinions
    how-far-exact-results-reach the-mean-against-the-number-of-opinions too-many-options what-we-found exercises
  targets: {
    eq-8-1: Eq. (8.1), figure-8-1: Figure 8.1, figure-8-2: Figure 8.2, figure-8-3: Figure 8.3, result-8-1: Result 8.1,
    table-8-1: Table 8.1, table-8-2: Table 8.2, table-8-3: Table 8.3, table-8-4: Table 8.4, table-8-5: Table 8.5,
    table-8-6: Table 8.6, table-8-7: Table 8.7, table-8-8: Table 8.8, table-8-9: Table 8.9 }

notebooks/09_growth_exponents:
  kept:
    why-consensus-takes-exponentially-long the-price-of-one-unlikely-move
    stubborn-voters-drift-towards-the-larger-group two-opinions gaussian-rates-give-the-wrong-exponent
    the-first-extinction-among-three the-paper-s-0-04-and-0-026 all-the-way-to-consensus
    the-typical-path-and-the-ridge the-cost-of-staying-on-the-ridge the-exponent the-mean-is-not-the-typical-time
    three-opinions-below-one-half what-we-found exercises
  targets: {
    eq-9-1: Eq. (9.1), eq-9-2: Eq. (9.2), eq-9-3: Eq. (9.3), eq-9-4: Eq. (9.4), eq-9-5: Eq. (9.5), eq-9-6: Eq. (9.6),
    eq-9-7: Eq. (9.7), figure-9-1: Figure 9.1, figure-9-2: Figure 9.2, figure-9-3: Figure 9.3, figure-9-4: Figure 9.4,
    figure-9-5: Figure 9.6, figure-9-6: Figure 9.7, result-9-1: Result 9.1, result-9-2: Result 9.2,
    result-9-3: Result 9.3, result-9-4: Result 9.4, table-9-1: Table 9.1, table-9-2: Table 9.2, table-9-3: Table 9.3,
    table-9-4: Table 9.4, table-9-5: Table 9.5, table-9-6: Table 9.6, table-9-7: Table 9.7, table-9-8: Table 9.8,
    table-9-9: Table 9.9, table-9-10: Table 9.10, table-9-11: Table 9.11 }

notebooks/10_deadlines:
  now: notebooks/13_deadlines
  kept:
    who-leads-at-the-deadline hold-your-own-election from-a-poll-to-a-result how-long-a-lead-lasts
    where-a-third-party-changes-the-winner when-the-leader-is-not-the-eventual-winner
    buying-the-lead buying-consensus one-election-exactly what-we-found exercises
  targets: {
    what-converting-k-voters-buys: what-converts-buy,
    eq-10-1: Eq. (13.1), eq-10-2: Eq. (13.2), eq-10-3: Eq. (13.3), figure-10-1: Figure 13.1, figure-10-2: Figure 13.2,
    figure-10-3: Figure 13.3, figure-10-4: Figure 13.4, figure-10-5: Figure 13.5, figure-10-6: Figure 13.6,
    figure-10-7: Figure 13.7, figure-10-8: Figure 13.8, result-10-1: Result 13.1, result-10-2: Result 13.2,
    table-10-1: Table 13.1, table-10-2: Table 13.2, table-10-3: Table 13.3, table-10-4: Table 13.4,
    table-10-5: Table 13.5, table-10-6: Table 13.6, table-10-7: Table 13.7 }

notebooks/10_prefactors:
  kept:
    how-long-to-three-digits stubborn-voters-a-walk-that-explodes two-opinions-and-the-divisors
    restless-voters-the-rim-of-the-trap how-many-digits is-the-wait-a-lottery three-opinions the-first-extinction
    the-power-of-n-on-the-way-to-consensus what-we-found exercises
  targets: {
    eq-10-1: Eq. (10.1), eq-10-2: Eq. (10.2), eq-10-3: Eq. (10.3), eq-10-4: Eq. (10.4), eq-10-5: Eq. (10.5),
    figure-10-1: Figure 10.1, figure-10-2: Figure 10.2, figure-10-3: Figure 10.3, result-10-1: Result 10.1,
    result-10-2: Result 10.2, result-10-3: Result 10.3, result-10-4: Result 10.4, result-10-5: Result 10.5,
    table-10-1: Table 10.1, table-10-2: Table 10.2, table-10-3: Table 10.3, table-10-4: Table 10.4 }

notebooks/11_claims:
  now: notebooks/16_claims
  kept:
    the-paper-claim-by-claim the-verdicts how-we-judge the-model-and-its-rates regions-and-paths
    the-cost-of-intervention finite-populations the-two-stages the-headline what-we-found exercises
  targets: {
    table-11-1: the-verdicts }

notebooks/11_rare_runs:
  kept:
    the-runs-that-no-sample-holds which-runs-carry-the-mean splitting-and-roulette which-runs-should-we-keep
    the-method-in-a-few-lines the-library-s-estimator is-the-error-bar-honest what-we-found exercises
  targets: {
    eq-11-1: Eq. (11.1), eq-11-2: Eq. (11.2), eq-11-3: Eq. (11.3), figure-11-1: Figure 11.1, figure-11-2: Figure 11.2,
    figure-11-3: Figure 11.3, figure-11-4: Figure 11.4, result-11-1: Result 11.1 }

notebooks/12_best_number:
  kept:
    how-many-options-are-best restless-voters-a-threshold the-gain-above-the-threshold
    stubborn-voters-a-ridge-in-stages what-exact-times-say how-large-a-crowd a-bound-that-reaches-further
    the-answer-in-one-picture what-we-found exercises
  targets: {
    eq-12-1: Eq. (12.1), eq-12-2: Eq. (12.2), eq-12-3: Eq. (12.3), figure-12-1: Figure 12.1, figure-12-2: Figure 12.2,
    figure-12-3: Figure 12.4, figure-12-4: Figure 12.5, result-12-1: Result 12.1, result-12-2: Result 12.2,
    result-12-3: Result 12.3, result-12-4: Result 12.5, table-12-1: Table 12.1, table-12-2: Table 12.2,
    table-12-3: Table 12.3, table-12-4: Table 12.4, table-12-5: Table 12.5 }

notebooks/12_prefactors:
  now: notebooks/10_prefactors
  kept:
    how-long-to-three-digits stubborn-voters-a-walk-that-explodes two-opinions-and-the-divisors
    restless-voters-the-rim-of-the-trap how-many-digits is-the-wait-a-lottery three-opinions the-first-extinction
    the-power-of-n-on-the-way-to-consensus what-we-found exercises
  targets: {
    eq-12-1: Eq. (10.1), eq-12-2: Eq. (10.2), eq-12-3: Eq. (10.3), eq-12-4: Eq. (10.4), eq-12-5: Eq. (10.5),
    figure-12-1: Figure 10.1, figure-12-2: Figure 10.2, figure-12-3: Figure 10.3, result-12-1: Result 10.1,
    result-12-2: Result 10.2, result-12-3: Result 10.3, result-12-4: Result 10.4, result-12-5: Result 10.5,
    table-12-1: Table 10.1, table-12-2: Table 10.2, table-12-3: Table 10.3, table-12-4: Table 10.4 }

notebooks/13_best_number:
  now: notebooks/12_best_number
  kept:
    how-many-options-are-best restless-voters-a-threshold the-gain-above-the-threshold
    stubborn-voters-a-ridge-in-stages what-exact-times-say a-bound-that-reaches-further the-answer-in-one-picture
    what-we-found exercises
  targets: {
    eq-13-1: Eq. (12.1), eq-13-2: Eq. (12.3), figure-13-1: Figure 12.1, figure-13-2: Figure 12.2,
    figure-13-3: Figure 12.5, result-13-1: Result 12.1, result-13-2: Result 12.2, result-13-3: Result 12.3,
    result-13-4: Result 12.5, table-13-1: Table 12.1, table-13-2: Table 12.3, table-13-3: Table 12.4,
    table-13-4: Table 12.5 }

notebooks/13_deadlines:
  kept:
    who-leads-at-the-deadline hold-your-own-election from-a-poll-to-a-result how-long-a-lead-lasts
    where-a-third-party-changes-the-winner when-the-leader-is-not-the-eventual-winner
    buying-the-lead buying-consensus one-election-exactly what-we-found exercises
  targets: {
    what-converting-k-voters-buys: what-converts-buy,
    eq-13-1: Eq. (13.1), eq-13-2: Eq. (13.2), eq-13-3: Eq. (13.3), figure-13-1: Figure 13.1, figure-13-2: Figure 13.2,
    figure-13-3: Figure 13.3, figure-13-4: Figure 13.4, figure-13-5: Figure 13.5, figure-13-6: Figure 13.6,
    figure-13-7: Figure 13.7, figure-13-8: Figure 13.8, result-13-1: Result 13.1, result-13-2: Result 13.2,
    table-13-1: Table 13.1, table-13-2: Table 13.2, table-13-3: Table 13.3, table-13-4: Table 13.4,
    table-13-5: Table 13.5, table-13-6: Table 13.6, table-13-7: Table 13.7 }

notebooks/14_few_contacts:
  kept:
    when-voters-hear-only-a-few the-flow-with-poisson-contacts which-stalemate-survives what-is-left-of-the-gain
    what-we-found exercises is-the-comparison-fair the-authors-own-runs
  targets: {
    eq-14-1: Eq. (14.1), eq-14-2: Eq. (14.2), eq-14-3: Eq. (14.3), eq-14-4: Eq. (14.4), eq-14-5: Eq. (14.5),
    figure-14-1: Figure 14.1, figure-14-2: Figure 14.2, figure-14-3: Figure 14.3, figure-14-4: Figure 14.4,
    result-14-1: Result 14.1, result-14-2: Result 14.2, table-14-1: Table 14.1, table-14-2: Table 14.3,
    table-14-2b: Table 14.2, table-14-3: Table 14.3, table-14-4: Table 14.5 }

notebooks/15_networks:
  kept:
    when-voters-keep-their-contacts from-sparse-to-complete more-voters-the-same-contacts two-communities
    what-we-found exercises
  targets: {
    eq-15-1: Eq. (15.1), eq-15-2: Eq. (15.2), figure-15-1: Figure 15.1, figure-15-2: Figure 15.2,
    figure-15-3: Figure 15.3, result-15-1: Result 15.1, result-15-2: Result 15.2, table-15-1: Table 15.1 }

notebooks/16_claims:
  kept:
    the-paper-claim-by-claim how-we-judge the-model-and-its-rates regions-and-paths the-cost-of-intervention
    finite-populations the-two-stages the-headline the-verdicts what-we-found exercises
  targets: {
    table-16-1: Table 16.1, table-16-2: Table 16.2, table-16-3: Table 16.3, table-16-4: Table 16.4,
    table-16-5: Table 16.5, table-16-6: Table 16.6, table-16-7: Table 16.7 }

notebooks/17_conclusion:
  source: .md
  kept:
    conclusion how-sure-we-are why-others-find-that-more-opinions-are-slower what-is-still-open
