"""The kinds of test. Apart from the frozen rules, nothing outside this package asks which kind it has."""
