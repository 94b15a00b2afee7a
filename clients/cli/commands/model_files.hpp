// morphctl fit and info.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace morph::cli {

struct FitOptions {
  std::string kind;
  std::string file;
  std::string output;
  std::vector<std::string> settings;
};

struct InfoOptions {
  std::string file;
  std::optional<std::string> kind;
  std::vector<std::string> settings;
  bool as_json = false;
};

void fit_model(const FitOptions& options);
void describe_model(const InfoOptions& options);

}  // namespace morph::cli
