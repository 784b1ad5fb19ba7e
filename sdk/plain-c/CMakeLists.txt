cmake_minimum_required(VERSION 3.22)
project(plain_c_plugin LANGUAGES C)

find_package(InCell REQUIRED)
incell_add_plugin(plain-c plain_c.c)
