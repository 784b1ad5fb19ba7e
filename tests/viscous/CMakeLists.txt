include(../support/fixture.cmake)
incell_add_fixture(backward backward.c)
incell_add_plugin(bare-burgers QUICK_BUILD fixtures/bare_burgers.cpp)
incell_add_pytest()
