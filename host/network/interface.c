#include "host/network/interface.h"

#include <errno.h>
#include <libmnl/libmnl.h>
#include <linux/if_link.h>
#include <linux/rtnetlink.h>
#include <linux/veth.h>
#include <net/if.h>
#include <string.h>
#include <unistd.h>

#define MARK "made by drive402"

typedef union {
    struct nlmsghdr header;
    char bytes[16384];
} Message;

static struct ifinfomsg *begin(Message *message, uint16_t type, uint16_t flags, unsigned index) {
    *message = (Message){.bytes = {0}};
    struct nlmsghdr *header = mnl_nlmsg_put_header(message);
    header->nlmsg_type = type;
    header->nlmsg_flags = NLM_F_REQUEST | flags;
    struct ifinfomsg *link = mnl_nlmsg_put_extra_header(header, sizeof *link);
    link->ifi_index = (int)index;
    return link;
}

/* The kernel's reply replaces the request. */
static bool exchange(Message *message) {
    struct mnl_socket *kernel = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);
    if (!kernel) return false;
    ssize_t size = mnl_socket_sendto(kernel, message, message->header.nlmsg_len);
    if (size > 0) size = mnl_socket_recvfrom(kernel, message, sizeof *message);
    const bool agreed = size > 0 && mnl_cb_run(message, (size_t)size, 0, 0, NULL, NULL) != MNL_CB_ERROR;
    const int cause = errno;
    mnl_socket_close(kernel);
    errno = cause;
    return agreed;
}

bool interface_add_pair(const char *name, unsigned index, const char *peer, int peer_namespace) {
    Message message;
    struct nlmsghdr *header = &message.header;
    begin(&message, RTM_NEWLINK, NLM_F_ACK | NLM_F_CREATE | NLM_F_EXCL, index);
    mnl_attr_put_strz(header, IFLA_IFNAME, name);
    struct nlattr *information = mnl_attr_nest_start(header, IFLA_LINKINFO);
    mnl_attr_put_strz(header, IFLA_INFO_KIND, "veth");
    struct nlattr *data = mnl_attr_nest_start(header, IFLA_INFO_DATA);
    struct nlattr *other_end = mnl_attr_nest_start(header, VETH_INFO_PEER);
    mnl_nlmsg_put_extra_header(header, sizeof(struct ifinfomsg));
    mnl_attr_put_strz(header, IFLA_IFNAME, peer);
    if (peer_namespace >= 0) mnl_attr_put_u32(header, IFLA_NET_NS_FD, (uint32_t)peer_namespace);
    mnl_attr_nest_end(header, other_end);
    mnl_attr_nest_end(header, data);
    mnl_attr_nest_end(header, information);
    return exchange(&message);
}

bool interface_add_vcan(const char *name) {
    Message message;
    struct nlmsghdr *header = &message.header;
    begin(&message, RTM_NEWLINK, NLM_F_ACK | NLM_F_CREATE | NLM_F_EXCL, 0);
    mnl_attr_put_strz(header, IFLA_IFNAME, name);
    struct nlattr *information = mnl_attr_nest_start(header, IFLA_LINKINFO);
    mnl_attr_put_strz(header, IFLA_INFO_KIND, "vcan");
    mnl_attr_nest_end(header, information);
    return exchange(&message);
}

bool interface_remove(unsigned index) {
    Message message;
    begin(&message, RTM_DELLINK, NLM_F_ACK, index);
    return exchange(&message);
}

void interface_silence(unsigned index) {
    Message message;
    struct nlmsghdr *header = &message.header;
    begin(&message, RTM_SETLINK, NLM_F_ACK, index);
    struct nlattr *families = mnl_attr_nest_start(header, IFLA_AF_SPEC);
    struct nlattr *ipv6 = mnl_attr_nest_start(header, AF_INET6);
    mnl_attr_put_u8(header, IFLA_INET6_ADDR_GEN_MODE, IN6_ADDR_GEN_MODE_NONE);
    mnl_attr_nest_end(header, ipv6);
    mnl_attr_nest_end(header, families);
    (void)exchange(&message);
}

bool interface_set_up(unsigned index) {
    Message message;
    struct ifinfomsg *link = begin(&message, RTM_SETLINK, NLM_F_ACK, index);
    link->ifi_flags = link->ifi_change = IFF_UP;
    return exchange(&message);
}

bool interface_mark(unsigned index) {
    Message message;
    begin(&message, RTM_SETLINK, NLM_F_ACK, index);
    mnl_attr_put_str(&message.header, IFLA_IFALIAS, MARK);
    return exchange(&message);
}

static int notice_mark(const struct nlattr *attribute, void *context) {
    InterfaceState *state = context;
    if (mnl_attr_get_type(attribute) == IFLA_IFALIAS) state->marked = strcmp(mnl_attr_get_str(attribute), MARK) == 0;
    return MNL_CB_OK;
}

bool interface_inspect(unsigned index, InterfaceState *state) {
    Message message;
    const struct ifinfomsg *link = begin(&message, RTM_GETLINK, 0, index);
    if (!exchange(&message)) return false;
    *state = (InterfaceState){.flags = link->ifi_flags, .type = link->ifi_type};
    return mnl_attr_parse(&message.header, sizeof *link, notice_mark, state) != MNL_CB_ERROR;
}

bool interface_await_carrier(unsigned index) {
    enum { PAUSE_US = 1000, ATTEMPTS = 5000 };
    for (unsigned attempt = 0; attempt < ATTEMPTS; attempt++) {
        InterfaceState state;
        if (!interface_inspect(index, &state)) return false;
        if (state.flags & IFF_RUNNING) return true;
        usleep(PAUSE_US);
    }
    errno = ETIMEDOUT;
    return false;
}
