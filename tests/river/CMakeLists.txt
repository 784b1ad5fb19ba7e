incell_add_pytest()
