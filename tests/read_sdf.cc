// Loads an SDF or URDF file with libsdformat and prints it as SDF. Exits 1 if the library finds fault with it.
#include <iostream>

#include <sdf/sdf.hh>

int main(int, char **arguments) {
  sdf::ParserConfig strict;
  strict.SetWarningsPolicy(sdf::EnforcementPolicy::ERR);
  strict.SetUnrecognizedElementsPolicy(sdf::EnforcementPolicy::ERR);
  sdf::Root root;
  const sdf::Errors errors = root.Load(arguments[1], strict);
  for (const sdf::Error &error : errors) std::cerr << error << '\n';
  if (errors.empty()) std::cout << root.Element()->ToString("");
  return errors.empty() ? 0 : 1;
}
