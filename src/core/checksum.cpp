#include "batteryrul/core/checksum.h"

#include <openssl/evp.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <iomanip>

#include "batteryrul/core/error.h"

namespace batteryrul {

Sha256::Sha256()
    : context_(EVP_MD_CTX_new(),
               [](void* made) { EVP_MD_CTX_free(static_cast<EVP_MD_CTX*>(made)); }) {
  if (!context_ ||
      EVP_DigestInit_ex(static_cast<EVP_MD_CTX*>(context_.get()), EVP_sha256(), nullptr) != 1) {
    throw std::runtime_error("OpenSSL offers no SHA-256");
  }
}

void Sha256::update(std::string_view bytes) {
  EVP_DigestUpdate(static_cast<EVP_MD_CTX*>(context_.get()), bytes.data(), bytes.size());
}

std::string Sha256::finish() {
  std::array<unsigned char, 32> digest{};
  EVP_DigestFinal_ex(static_cast<EVP_MD_CTX*>(context_.get()), digest.data(), nullptr);
  std::ostringstream hex;
  for (const int byte : digest) hex << std::hex << std::setw(2) << std::setfill('0') << byte;
  return hex.str();
}

std::string sha256(std::string_view bytes) {
  Sha256 hash;
  hash.update(bytes);
  return hash.finish();
}

std::string sha256_of_file(const std::filesystem::path& path) {
  std::ifstream in(path, std::ios::binary);
  Sha256 hash;
  std::array<char, size_t{1} << 16> block{};
  while (in) {
    in.read(block.data(), block.size());
    hash.update({block.data(), static_cast<size_t>(in.gcount())});
  }
  if (!in.eof()) throw InputError(path.string(), ": cannot be read: ", std::strerror(errno));
  return hash.finish();
}

}  // namespace batteryrul
