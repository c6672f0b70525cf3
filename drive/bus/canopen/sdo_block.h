/* SDO block transfer, for sdo_server.c. Each call leaves its reply, if there is one, in the server. */
#pragma once

#include "drive/bus/canopen/canopen.h"

enum { SDO_BLOCK_UPLOAD = 0xA0, SDO_BLOCK_DOWNLOAD = 0xC0 };

#define ABORT_BLOCK_SIZE ((Abort)0x05040002)
#define ABORT_SEQUENCE ((Abort)0x05040003)
#define ABORT_CHECKSUM ((Abort)0x05040004)

/* True for the requests that begin a transfer, and so name an object. */
bool sdo_block_is_start(uint8_t command);
Abort sdo_block_download(Canopen *canopen, const uint8_t *request);
/* While the phase is BLOCK_RECEIVING, every request but an abort is one of these. */
Abort sdo_block_receive_segment(Canopen *canopen, const uint8_t *request);
Abort sdo_block_upload(Canopen *canopen, const uint8_t *request);
/* While the phase is BLOCK_SENDING. */
void sdo_block_next_segment(SdoServer *server);

/* The server's own steps, which block transfer shares. */
uint8_t *sdo_server_reply(SdoServer *server, unsigned command);
uint8_t *sdo_server_reply_with_address(SdoServer *server, unsigned command);
/* `size` is NULL if the client has not said. */
Abort sdo_server_start_download(Canopen *canopen, const uint8_t *size);
Abort sdo_server_give(Canopen *canopen, const uint8_t *data, uint32_t size, bool last);
/* Answers an upload that has been started, expedited or with its size. */
void sdo_server_offer_upload(SdoServer *server);

/* Where an initiating frame has its data or size. */
enum { SDO_PAYLOAD = 4 };
