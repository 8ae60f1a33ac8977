cmake_minimum_required(VERSION 3.10)
project(stack C)
add_library(stack stack.c)
