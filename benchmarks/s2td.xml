<?xml version="1.0"?>
<!DOCTYPE benchmark PUBLIC "+//IDN sosy-lab.org//DTD BenchExec benchmark 3.0//EN" "https://www.sosy-lab.org/benchexec/benchmark-3.0.dtd">
<!-- Expects a checkout of sv-benchmarks, or a link to one, beside this file. -->
<benchmark tool="toolinfo.s2td" timelimit="10 s" memlimit="4 GB" cpuCores="1">
  <rundefinition name="unreach-call">
    <propertyfile>sv-benchmarks/c/properties/unreach-call.prp</propertyfile>
  </rundefinition>
  <rundefinition name="valid-memsafety">
    <propertyfile>sv-benchmarks/c/properties/valid-memsafety.prp</propertyfile>
  </rundefinition>
  <rundefinition name="valid-memcleanup">
    <propertyfile>sv-benchmarks/c/properties/valid-memcleanup.prp</propertyfile>
  </rundefinition>
  <rundefinition name="no-overflow">
    <propertyfile>sv-benchmarks/c/properties/no-overflow.prp</propertyfile>
  </rundefinition>

  <tasks name="recursive">
    <include>sv-benchmarks/c/recursive/*.yml</include>
    <include>sv-benchmarks/c/recursive-simple/*.yml</include>
    <include>sv-benchmarks/c/recursive-with-pointer/*.yml</include>
  </tasks>

  <tasks name="lists">
    <include>sv-benchmarks/c/forester-heap/*.yml</include>
    <include>sv-benchmarks/c/heap-data/*.yml</include>
    <include>sv-benchmarks/c/heap-manipulation/*.yml</include>
    <include>sv-benchmarks/c/ldv-sets/*.yml</include>
    <include>sv-benchmarks/c/list-ext-properties/*.yml</include>
    <include>sv-benchmarks/c/list-ext2-properties/*.yml</include>
    <include>sv-benchmarks/c/list-ext3-properties/*.yml</include>
    <include>sv-benchmarks/c/list-properties/*.yml</include>
    <include>sv-benchmarks/c/list-simple/*.yml</include>
    <include>sv-benchmarks/c/memsafety-ext/*.yml</include>
  </tasks>

  <tasks name="memory">
    <include>sv-benchmarks/c/ldv-memsafety/*.yml</include>
    <include>sv-benchmarks/c/ldv-memsafety-bitfields/*.yml</include>
    <include>sv-benchmarks/c/ldv-regression/*.yml</include>
    <include>sv-benchmarks/c/memsafety/*.yml</include>
    <include>sv-benchmarks/c/memsafety-ext2/*.yml</include>
    <include>sv-benchmarks/c/memsafety-ext3/*.yml</include>
  </tasks>

  <tasks name="arrays">
    <include>sv-benchmarks/c/array-memsafety/*.yml</include>
  </tasks>

  <tasks name="numeric">
    <include>sv-benchmarks/c/bitvector/*.yml</include>
    <include>sv-benchmarks/c/bitvector-regression/*.yml</include>
    <include>sv-benchmarks/c/loop-acceleration/*.yml</include>
    <include>sv-benchmarks/c/loop-invgen/*.yml</include>
    <include>sv-benchmarks/c/loop-lit/*.yml</include>
    <include>sv-benchmarks/c/loop-new/*.yml</include>
    <include>sv-benchmarks/c/loops/*.yml</include>
    <include>sv-benchmarks/c/recursified_loop-invariants/*.yml</include>
    <include>sv-benchmarks/c/recursified_loop-simple/*.yml</include>
    <include>sv-benchmarks/c/recursified_nla-digbench/*.yml</include>
    <include>sv-benchmarks/c/signedintegeroverflow-regression/*.yml</include>
  </tasks>
</benchmark>
