include(../support/fixture.cmake)

foreach(flaw sound newer_version short_table no_matrix too_many_unknowns no_table crashes_on_load
             hangs_on_load gives_nan fails refuses_creation)
  incell_add_fixture(${flaw} bad_table.c FLAW=${flaw})
endforeach()
foreach(flaw throws_on_load throws_in_entry throws_in_matrix)
  incell_add_fixture(${flaw} throwing.cpp FLAW=${flaw})
endforeach()
incell_add_fixture(no_entry bad_symbols.c)
incell_add_fixture(unresolved bad_symbols.c UNRESOLVED)

incell_add_pytest()
