#include <catch2/catch.hpp>

#include "server/host/machine_memory.hpp"
#include "tests/support/folders.hpp"

namespace morph::test {

TEST_CASE("the cap on memory is the least of the cgroup's and its parents', in either version") {
  const TempFolder root;
  CHECK_FALSE(server::cgroup_memory_cap(root.path()));

  root.write("proc/self/cgroup", "0::/system.slice/morphd.service\n");
  root.write("sys/fs/cgroup/system.slice/morphd.service/memory.max", "max\n");
  CHECK_FALSE(server::cgroup_memory_cap(root.path()));
  root.write("sys/fs/cgroup/system.slice/memory.max", "1073741824\n");
  root.write("sys/fs/cgroup/memory.max", "4294967296\n");
  CHECK(server::cgroup_memory_cap(root.path()) == 1073741824);

  // A container sees its own group at the top.
  root.write("proc/self/cgroup", "5:cpu,cpuacct:/docker/1f\n4:memory:/docker/1f\n");
  root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "536870912\n");
  CHECK(server::cgroup_memory_cap(root.path()) == 536870912);
}

}  // namespace morph::test
