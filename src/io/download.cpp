#include "batteryrul/io/download.h"

#include <curl/curl.h>
#include <unistd.h>

#include <array>
#include <exception>

#include "batteryrul/core/signals.h"
#include "batteryrul/core/text.h"
#include "batteryrul/core/version.h"

namespace batteryrul::io {
namespace {

struct Transfer {
  const std::function<void(std::string_view)>& take;
  /// An exception may not pass through libcurl, so it waits here.
  std::exception_ptr error;
};

size_t receive_body(char* bytes, size_t /*one*/, size_t count, void* data) {
  auto& transfer = *static_cast<Transfer*>(data);
  try {
    transfer.take({bytes, count});
    return count;
  } catch (...) {
    transfer.error = std::current_exception();
    return 0;
  }
}

int stop_on_signal(void* /*data*/, curl_off_t, curl_off_t, curl_off_t, curl_off_t) {
  return DeferredSignals::pending();
}

/// A library that came in a wheel looks for the root certificates where it was built.
void find_root_certificates([[maybe_unused]] CURL* curl) {
#if CURL_AT_LEAST_VERSION(7, 84, 0)
  const char* built_in = nullptr;
  curl_easy_getinfo(curl, CURLINFO_CAINFO, &built_in);
  const char* named = std::getenv("SSL_CERT_FILE");
  for (const char* file : {named, built_in, "/etc/ssl/certs/ca-certificates.crt",
                           "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/ca-bundle.pem"}) {
    if (file == nullptr || access(file, R_OK) != 0) continue;
    curl_easy_setopt(curl, CURLOPT_CAINFO, file);
    return;
  }
#endif
}

}  // namespace

Downloader::Downloader(int stall_seconds) : handle_(curl_easy_init(), curl_easy_cleanup) {
  CURL* curl = handle_.get();
  if (!curl) throw std::runtime_error("libcurl cannot be started");
  curl_easy_setopt(curl, CURLOPT_USERAGENT, concat("batteryrul/", version()).c_str());
#if CURL_AT_LEAST_VERSION(7, 85, 0)
  curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
#else
  curl_easy_setopt(curl, CURLOPT_PROTOCOLS, long{CURLPROTO_HTTP | CURLPROTO_HTTPS});
#endif
  find_root_certificates(curl);
  curl_easy_setopt(curl, CURLOPT_FOLLOWLOCATION, 1L);
  curl_easy_setopt(curl, CURLOPT_MAXREDIRS, 10L);
  curl_easy_setopt(curl, CURLOPT_FAILONERROR, 1L);
  curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, long{stall_seconds});
  curl_easy_setopt(curl, CURLOPT_LOW_SPEED_TIME, long{stall_seconds});
  curl_easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, 100L);
  curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive_body);
  curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, stop_on_signal);
  curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
}

void Downloader::get(const std::string& url, const std::function<void(std::string_view)>& take,
                     uint64_t from) {
  CURL* curl = handle_.get();
  Transfer transfer{take};
  std::array<char, CURL_ERROR_SIZE> detail{};
  curl_easy_setopt(curl, CURLOPT_URL, url.c_str());
  curl_easy_setopt(curl, CURLOPT_RESUME_FROM_LARGE, static_cast<curl_off_t>(from));
  curl_easy_setopt(curl, CURLOPT_WRITEDATA, &transfer);
  curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, detail.data());
  const CURLcode result = curl_easy_perform(curl);
  curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, nullptr);
  if (const int signal = DeferredSignals::pending()) throw Interrupted(signal, "download stopped");
  if (transfer.error) std::rethrow_exception(transfer.error);
  long status = 0;
  curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
  if (from > 0 && (result == CURLE_RANGE_ERROR || status == 416 || status == 200))
    throw CannotResume();
  if (result == CURLE_OK) return;
  if (result == CURLE_HTTP_RETURNED_ERROR) {
    curl_off_t retry_after_s = 0;
    curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &retry_after_s);
    throw DownloadError(
        concat("the server answered with status ", status),
        status >= 500 || status == 408 || status == 429 || (status == 403 && retry_after_s > 0),
        retry_after_s);
  }
  throw DownloadError(detail[0] != '\0' ? detail.data() : curl_easy_strerror(result),
                      result != CURLE_URL_MALFORMAT && result != CURLE_UNSUPPORTED_PROTOCOL);
}

}  // namespace batteryrul::io
