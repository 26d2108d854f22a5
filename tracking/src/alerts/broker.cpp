/// Publishes with libmosquitto, which like libcurl is loaded only when it is needed.

#include <cerrno>
#include <mutex>
#include <utility>

#include <mosquitto.h>

#include "alerts/receiver.h"
#include "kdt_support/address.h"
#include "kdt_support/file.h"
#include "network/shared_library.h"

namespace kdt::alerts {
namespace {

constexpr int plain_port = 1883;
constexpr int secure_port = 8883;
constexpr const char* usual_topic = "kdt/alerts";
/// The broker confirms each message.
constexpr int at_least_once = 1;
constexpr int keep_alive_s = 60;
constexpr int poll_ms = 100;

struct Mosquitto {
  Mosquitto() { find<decltype(mosquitto_lib_init)>("lib_init")(); }

  template <class Function>
  Function* find(const std::string& name) const {
    return library.find<Function>(("mosquitto_" + name).c_str());
  }

  SharedLibrary library{"libmosquitto.so.1", "libmosquitto"};
#define KDT_FIND(name) decltype(&mosquitto_##name) name##_ = find<decltype(mosquitto_##name)>(#name)
  KDT_FIND(new);
  KDT_FIND(destroy);
  KDT_FIND(username_pw_set);
  KDT_FIND(tls_set);
  KDT_FIND(int_option);
  KDT_FIND(connect_callback_set);
  KDT_FIND(publish_callback_set);
  KDT_FIND(connect_async);
  KDT_FIND(disconnect);
  KDT_FIND(pub_topic_check);
  KDT_FIND(publish);
  KDT_FIND(loop);
  KDT_FIND(strerror);
  KDT_FIND(connack_string);
#undef KDT_FIND
};

const Mosquitto& load_mosquitto() {
  static const Mosquitto functions;
  return functions;
}

/// It is connected only while alerts wait, since a connection that idles for hours goes stale.
class Broker final : public Receiver {
 public:
  Broker(const std::string& address, std::string ca_file)
      : address_(parts_of_address(address)), ca_file_(std::move(ca_file)) {
    topic_ = address_.path.size() > 1 ? address_.path.substr(1) : usual_topic;
    if (address.find('#') != std::string::npos || api_.pub_topic_check_(topic_.c_str()) != 0)
      throw UsageError("an MQTT topic to publish to cannot hold + or #");
  }
  ~Broker() override { hang_up(); }

  std::optional<Failure> try_out(const GiveUp& give_up) override { return connect(give_up); }

  std::optional<Failure> deliver(const std::string& json, const GiveUp& give_up) override {
    if (std::optional<Failure> failure = client_ ? std::nullopt : connect(give_up)) return failure;
    return await(api_.publish_(client_, nullptr, topic_.c_str(), static_cast<int>(json.size()),
                               json.data(), at_least_once, false),
                 give_up);
  }

  void rest() override { hang_up(); }

 private:
  static void note_answer(mosquitto* /*client*/, void* self, int refusal) {
    static_cast<Broker*>(self)->answer_ = refusal;
  }

  std::optional<Failure> connect(const GiveUp& give_up) {
    client_ = api_.new_(nullptr, true, this);
    if (!client_) return Failure{system_error_text(errno)};
    api_.connect_callback_set_(client_, &note_answer);
    api_.publish_callback_set_(
        client_, [](mosquitto* client, void* self, int /*id*/) { note_answer(client, self, 0); });
    const bool is_secure = address_.scheme == "mqtts";
    int status = MOSQ_ERR_SUCCESS;
    if (is_secure) {
      status = ca_file_.empty()
                   ? api_.int_option_(client_, MOSQ_OPT_TLS_USE_OS_CERTS, 1)
                   : api_.tls_set_(client_, ca_file_.c_str(), nullptr, nullptr, nullptr, nullptr);
    }
    if (status == MOSQ_ERR_SUCCESS && !address_.user.empty())
      status = api_.username_pw_set_(client_, address_.user.c_str(), address_.password.c_str());
    if (status == MOSQ_ERR_SUCCESS) {
      // libmosquitto sets OpenSSL up in the first secure connection, with no lock of its own.
      static std::mutex one_at_a_time;
      const auto turn =
          is_secure ? std::unique_lock(one_at_a_time) : std::unique_lock<std::mutex>();
      status = api_.connect_async_(client_, address_.host.c_str(),
                                   address_.port.value_or(is_secure ? secure_port : plain_port),
                                   keep_alive_s);
    }
    return await(status, give_up);
  }

  /// Waits for the broker's answer to a call that gave this status. A failure ends the connection.
  std::optional<Failure> await(int status, const GiveUp& give_up) {
    answer_.reset();
    while (status == MOSQ_ERR_SUCCESS && !answer_ && !give_up())
      status = api_.loop_(client_, poll_ms, 1);
    if (answer_ == 0) return std::nullopt;
    Failure failure{status == MOSQ_ERR_SUCCESS ? "it does not answer in time"
                                               : api_.strerror_(status)};
    if (answer_) failure.cause = api_.connack_string_(*answer_);
    if (failure.cause.ends_with('.')) failure.cause.pop_back();
    hang_up();
    return failure;
  }

  void hang_up() {
    if (!client_) return;
    api_.disconnect_(client_);
    api_.destroy_(std::exchange(client_, nullptr));
  }

  const Mosquitto& api_ = load_mosquitto();
  AddressParts address_;
  std::string ca_file_;
  std::string topic_;
  mosquitto* client_ = nullptr;
  /// 0 for a yes.
  std::optional<int> answer_;
};

}  // namespace

std::unique_ptr<Receiver> make_broker(const std::string& address, const std::string& ca_file) {
  return std::make_unique<Broker>(address, ca_file);
}

}  // namespace kdt::alerts
